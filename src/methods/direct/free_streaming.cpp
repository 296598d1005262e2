#include "methods/direct/free_streaming.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "methods/direct/distributions.hpp"
#include "methods/direct/in_flight.hpp"

namespace darkdecay {
namespace {

void merge(std::vector<Beam>& beams, const Beam& like, double abundance, const Weighting& weighting) {
  auto beam = std::find_if(beams.begin(), beams.end(), [&](const Beam& other) {
    return other.distribution == like.distribution && other.mass == like.mass &&
           other.momentum == like.momentum && other.loss == like.loss;
  });
  if (beam == beams.end()) {
    beam = beams.insert(beam, like);
    beam->weighting = {0, 0, 0, 0};
  }
  beam->weighting.add(abundance, weighting);
}

}  // namespace

FreeStreaming::FreeStreaming(Background background, const Roles& roles, const MediumTable& medium,
                             const Precision& precision, const std::vector<double>& knots,
                             WavenumberRange range, InstructionSet set, Flights flights)
    : Paths(medium, precision, knots, range, set), background_(std::move(background)) {
  const Cosmology& cosmology = background_.cosmology();
  for (std::size_t i = 0; i < cosmology.relics.size(); ++i) {
    const std::size_t alike =
        std::ranges::find(cosmology.relics, cosmology.relics[i].particles, &Relic::particles) -
        cosmology.relics.begin();
    relics_.push_back(alike < i ? relics_[alike]
                                : relic_distribution(background_.thermal_relic(i), precision));
  }
  for (std::size_t i = 0; i < cosmology.decays.size(); ++i)
    decays_.push_back(birth_distribution(background_, i, precision));
  if (flights == Flights::follow && roles.streamed_products && has_decays_in_flight(cosmology.decays))
    in_flight_ = std::make_shared<const DecaysInFlight>(*this, background_, relics_, range);
}

bool FreeStreaming::is_in_flight(const Species& species) const {
  return in_flight_ && in_flight_->holds(species);
}

double FreeStreaming::massless_density(const Species& species, double a) const {
  if (is_in_flight(species)) return in_flight_->massless_density(species, a);
  return species.kind == Species::Kind::relic ? background_.massless_relic_density(species.index) : 0;
}

std::vector<Beam> FreeStreaming::beams(const Probe& probe, double a) const {
  const Decays& decays = background_.cosmology().decays;
  std::vector<Beam> beams;
  for (const auto& [species, weighting] : probe) {
    if (is_in_flight(species)) {
      for (const Beam& beam : in_flight_->beams({species, weighting}, a))
        merge(beams, beam, 1, beam.weighting);
      continue;
    }
    if (species.kind == Species::Kind::relic) {
      const ThermalRelic& relic = background_.thermal_relic(species.index);
      const Distribution* distribution = relics_[species.index].get();
      merge(beams, {distribution, relic.mass_over_temperature()}, relic.massless_density(), weighting);
      merge(beams, {distribution, 0}, -relic.massless_density(), weighting);
      continue;
    }
    const std::size_t decay = decay_of_product(decays, species.index);
    const std::vector<DecayLine>& lines = decays[decay].lines;
    for (const DecayLine& line : lines) {
      if (first_product(decays, decay) + line.product != species.index) continue;
      merge(beams, {decays_[decay].get(), line.mass, line.momentum, {}, line_spacing(lines, line)},
            line.multiplicity * background_.initial_parent_density(decay), weighting);
    }
  }
  return beams;
}

Response FreeStreaming::response(double tau, std::size_t knot_count, const Probe& probe, int channels,
                                 double unit, WavenumberRange range) const {
  const Observation wanted{tau, knot_count, channels, unit, range, in_flight_ != nullptr};
  Response response = Paths::response(wanted, beams(probe, medium().at(tau).a));
  if (in_flight_) in_flight_->add(*this, wanted, probe, response);
  return response;
}

RippleSum FreeStreaming::ripple(double tau, const Probe& probe, double unit, double highest_k) const {
  std::vector<RippleSource> sources;
  if (in_flight_) sources = in_flight_->ripples(*this, tau, probe);
  for (const Beam& beam : beams(probe, medium().at(tau).a)) sources.push_back({beam, nullptr});
  return {*this, tau, sources, unit, highest_k};
}

}  // namespace darkdecay
