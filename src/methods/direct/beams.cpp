#include "methods/direct/beams.hpp"

#include <algorithm>
#include <cmath>

namespace darkdecay {
namespace {

void merge(std::vector<Beam>& beams, const Beam& like, double abundance, const Weighting& weighting) {
  auto beam = std::find_if(beams.begin(), beams.end(), [&](const Beam& other) {
    return other.kind == like.kind && other.mass == like.mass && other.momentum == like.momentum;
  });
  if (beam == beams.end()) {
    beam = beams.insert(beam, like);
    beam->weighting = {0, 0, 0, 0};
  }
  beam->weighting.add(abundance, weighting);
}

double line_spacing(const std::vector<DecayLine>& lines, const DecayLine& line) {
  double nearest = 0;
  for (const DecayLine& other : lines) {
    const double gap = std::abs(std::log(other.momentum / line.momentum));
    if (other.product == line.product && gap > 0 && (nearest == 0 || gap < nearest)) nearest = gap;
  }
  return nearest;
}

}  // namespace

std::vector<Beam> beams_of(const Background& background, const Probe& probe) {
  std::vector<Beam> beams;
  for (const auto& [species, weighting] : probe) {
    if (species.kind == Species::Kind::relic) {
      const double density = background.massless_relic_density(species.index);
      merge(beams, {species.kind, background.relic_mass_over_temperature(species.index), 1, {}}, density,
            weighting);
      merge(beams, {species.kind, 0, 1, {}}, -density, weighting);
    } else if (const auto& decay = background.cosmology().decay) {
      for (const DecayLine& line : decay->lines) {
        if (line.product != static_cast<int>(species.index)) continue;
        merge(beams, {species.kind, line.mass, line.momentum, {}, line_spacing(decay->lines, line)},
              line.multiplicity * background.initial_parent_density(), weighting);
      }
    }
  }
  return beams;
}

}  // namespace darkdecay
