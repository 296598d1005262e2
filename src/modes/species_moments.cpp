#include "modes/species_moments.hpp"

#include <algorithm>

namespace darkdecay {
namespace {

void add_streamed(const FreeStreaming& streaming, const Snapshot& snapshot, const Probe& probe, int channels,
                  double density, Ripple ripple, std::array<std::vector<double>, kChannels>& sums) {
  if (probe.empty()) return;
  const auto [lowest, highest] = std::minmax_element(snapshot.k.begin(), snapshot.k.end());
  const std::vector<double>& knots = streaming.knots();
  const std::size_t earlier = std::lower_bound(knots.begin(), knots.end(), snapshot.tau) - knots.begin();
  const std::size_t count = std::clamp<std::size_t>(earlier + kKnotOrder / 2, kKnotOrder, knots.size());
  const Response response =
      streaming.response(snapshot.tau, count, probe, channels, density, {*lowest, *highest});
  with_instruction_set(streaming.instruction_set(), [&]<class Isa>(Isa) {
    for (std::size_t i = 0; i < snapshot.k.size(); ++i) {
      const double k = snapshot.k[i];
      const Column column = streaming.column(k);
      for (int channel = 0; channel < channels; ++channel) {
        sums[channel][i] +=
            density * (channel == kFlux ? k : 1) *
            response.apply<Doubles<Isa>>(response.held(column, channel), channel, (*snapshot.histories)[i])
                .terms.sum();
      }
    }
  });
  if (ripple == Ripple::omit) return;
  streaming.ripple(snapshot.tau, probe, density, *highest)
      .add(snapshot.k, *snapshot.histories, std::span(sums).first(channels));
}

}  // namespace

std::vector<Species> all_species(const Background& background) {
  const Cosmology& cosmology = background.cosmology();
  std::vector<Species> species;
  for (std::size_t i = 0; i < cosmology.relics.size(); ++i) species.push_back({Species::Kind::relic, i});
  // Without a kick, a massless product has no energy, though the other has.
  for (std::size_t i = 0; i < product_count(cosmology.decays); ++i) {
    if (background.has_product(i)) species.push_back({Species::Kind::product, i});
  }
  return species;
}

DensityAndPressure species_background(const Background& background, const Species& species, double a) {
  return species.kind == Species::Kind::relic ? background.relic(species.index, a)
                                              : background.product(species.index, a);
}

SpeciesMoments::SpeciesMoments(Background background, const FreeStreaming* streaming, const Roles& roles,
                               std::vector<Species> sector_species, bool is_rough)
    : background_(std::move(background)),
      streaming_(streaming),
      roles_(roles),
      is_rough_(is_rough),
      sector_species_(std::move(sector_species)) {}

SpeciesMoments SpeciesMoments::with_sums_of(const FreeStreaming& finer) const {
  SpeciesMoments moments = *this;
  moments.finer_ = &finer;
  moments.is_rough_ = false;
  return moments;
}

double SpeciesMoments::massless_density(const Species& species, double a) const {
  return streaming_ != nullptr && roles_.streams(species)
             ? 1.5 * streaming_->massless_density(species, a) / (a * a)
             : 0;
}

Probe SpeciesMoments::streamed(const Probe& probe) const {
  Probe terms = probe;
  std::erase_if(terms, [&](const ProbeTerm& term) { return !roles_.streams(term.species); });
  return terms;
}

bool SpeciesMoments::is_recorded(const Probe& probe) const {
  if (!is_rough_) return false;
  const Probe terms = streamed(probe);
  const auto streams = [&](const Species& species) { return roles_.streams(species); };
  return std::ssize(terms) == std::ranges::count_if(all_species(background_), streams) &&
         std::ranges::all_of(terms, [](const ProbeTerm& term) { return term.weighting == Weighting{}; });
}

std::optional<RippleSum> SpeciesMoments::ripple_of(double tau, const Probe& probe, double density,
                                                   double highest_k) const {
  if (streaming_ == nullptr) return std::nullopt;
  return streaming_->ripple(tau, streamed(probe), density, highest_k);
}

std::array<std::vector<double>, kChannels> SpeciesMoments::of(const Snapshot& snapshot, const Probe& probe,
                                                              int channels, double density,
                                                              Ripple ripple) const {
  const std::size_t modes = snapshot.k.size();
  std::array<std::vector<double>, kChannels> sums;
  sums.fill(std::vector<double>(modes));
  const auto add = [&](const Weighting& weighting, std::size_t i, const Moments<double>& moments) {
    sums[kDensity][i] += weighting.energy * moments.density + weighting.pressure * moments.pressure;
    sums[kFlux][i] += weighting.flux * moments.flux;
    sums[kShear][i] += weighting.stress * moments.shear;
    sums[kPressure][i] += weighting.stress * moments.pressure;
  };
  const double a = background_.scale_factor(snapshot.tau);
  const auto& fields = snapshot.fields;
  for (const auto& [species, weighting] : probe) {
    const auto found = std::find(sector_species_.begin(), sector_species_.end(), species);
    if (found != sector_species_.end()) {
      const auto* own = &fields[kFields + kChannels * (found - sector_species_.begin())];
      for (std::size_t i = 0; i < modes; ++i)
        add(weighting, i, {own[kDensity][i], own[kFlux][i], own[kShear][i], own[kPressure][i]});
    } else if (roles_.streams(species)) {
      const double massless = massless_density(species, a);
      for (std::size_t i = 0; i < modes && massless != 0; ++i) {
        const double delta = massless * fields[kDeltaMassless][i],
                     shear = channels > kShear ? fields[kShearMassless][i] : 0;
        add(weighting, i,
            {delta, 4. / 3 * massless * fields[kThetaMassless][i], 4. / 3 * massless * shear, delta / 3});
      }
    } else if (roles_.cold_products) {
      const double cold = 1.5 * a * a * background_.product(species.index, a).rho;
      for (std::size_t i = 0; i < modes; ++i) add(weighting, i, {cold * fields[kDeltaCdm][i], 0, 0, 0});
    }
  }
  const Probe terms = streamed(probe);
  if (terms.empty() || modes == 0 || !(density > 0)) return sums;
  if (ripple == Ripple::omit && channels <= kShear && is_recorded(probe)) {
    for (std::size_t i = 0; i < modes; ++i)
      add({}, i, {fields[kStreamedDensity][i], fields[kStreamedFlux][i], 0, 0});
    return sums;
  }
  Probe plain, finer;
  for (const ProbeTerm& term : terms)
    (finer_ != nullptr && !streaming_->is_in_flight(term.species) ? finer : plain).push_back(term);
  add_streamed(*streaming_, snapshot, plain, channels, density, ripple, sums);
  if (finer_ != nullptr) add_streamed(*finer_, snapshot, finer, channels, density, ripple, sums);
  return sums;
}

}  // namespace darkdecay
