#include "nonlinear/decays/halo_population.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "nonlinear/decays/stable_twin.hpp"
#include "nonlinear/relics.hpp"

namespace darkdecay {
namespace {

/// Cohorts reach back from the haloes' time in steps of ln a that grow, to where nothing has decayed yet.
constexpr int kCohorts = 22;
constexpr double kLastStep = 0.1, kStepGrowth = 1.2;
/// Of the matter. A lighter cohort is passed over.
constexpr double kNegligibleCohort = 1e-10;

double clustering_density(const Background& background, double a) {
  return matter_at_rest(background, background.at(a)) * (1 - hot_fraction(background, a)) * a * a * a;
}

std::vector<Cohort> cohorts_until(const DecayingUniverse& universe, double a, double twin_density) {
  const auto ln_edge = [&](int back) {
    return std::log(a) - kLastStep * (std::pow(kStepGrowth, back) - 1) / (kStepGrowth - 1);
  };
  std::vector<Cohort> cohorts;
  std::vector<double> alive(universe.channels.size());  // The rest mass of each one's products.
  for (int back = kCohorts; back > 0; --back) {
    const double from = ln_edge(back), to = ln_edge(back - 1);
    for (std::size_t i = 0; i < universe.channels.size(); ++i) {
      const BirthChannel& channel = universe.channels[i];
      const auto decayed = [&](double ln_a) { return channel.decayed(std::exp(ln_a)) / twin_density; };
      // The first cohort takes the long tail that a law may have.
      const double before = back == kCohorts ? 0 : decayed(from), after = decayed(to), born = after - before;
      if (born < kNegligibleCohort) continue;
      // The mean time of birth, by Simpson's rule.
      const double mean = to - (to - from) * (4 * (decayed((from + to) / 2) - before) + born) / (6 * born);
      const double parting = std::min(channel.decayed(std::min(a, kTwinParting)) / twin_density, after);
      const double never_had =
          channel.is_relic ? 0 : std::max(0.0, parting - before) * (1 - channel.rest_mass());
      Cohort cohort{std::exp(mean),
                    (channel.source ? 0 : born) - never_had,
                    born * channel.rest_mass(),
                    &universe.retentions[i],
                    i,
                    channel.source};
      if (channel.source) {
        cohort.taken = born;
        cohort.taken_share = born / std::max(alive[*channel.source], born);
        alive[*channel.source] -= born;
      }
      alive[i] += cohort.products;
      cohorts.push_back(cohort);
    }
  }
  return cohorts;
}

MassShares mass_shares(const Background& background, std::span<const Cohort> cohorts, double a,
                       double twin_density) {
  MassShares shares{.products = background.at(a).products.trace() * a * a * a / twin_density};
  for (const Cohort& cohort : cohorts) shares.cold -= cohort.parents;
  return shares;
}

HaloEra era_at(const DecayingUniverse& universe, double a, double twin_density) {
  const double hubble = universe.twin.background().hubble(a);
  return {a, twin_density / (a * a * a * hubble * hubble), hubble, universe.equality_a};
}

}  // namespace

DecayingUniverse::DecayingUniverse(const LinearMatter& model, const LinearMatter& twin,
                                   std::vector<BirthChannel> all_channels, const ResponseConstants& constants)
    : model(model),
      twin(twin),
      channels(std::move(all_channels)),
      constants(constants),
      primordial(twin.primordial()),
      equality_a(twin.background().equality_scale_factor()) {
  for (const BirthChannel& channel : channels) retentions.emplace_back(channel, constants);
}

HaloPopulation::HaloPopulation(const DecayingUniverse& universe, double z)
    : constants_(universe.constants),
      set_(universe.model.instruction_set()),
      twin_density_(clustering_density(universe.twin.background(), 1 / (1 + z))),
      cohorts_(cohorts_until(universe, 1 / (1 + z), twin_density_)),
      shares_(mass_shares(universe.model.background(), cohorts_, 1 / (1 + z), twin_density_)),
      linear_(universe.model, universe.twin, z, shares_),
      twin_sigma_(SampledPower(universe.primordial, universe.twin.cold_transfer(z))),
      evolution_(era_at(universe, 1 / (1 + z), twin_density_), cohorts_, constants_, set_) {}

double HaloPopulation::product_rest_mass() const {
  double sum = 0;
  for (const Cohort& cohort : cohorts_) sum += cohort.products - cohort.taken;
  return sum;
}

CollapseVariance HaloPopulation::twin_variance(double ln_radius) const {
  constexpr double kFlattest = 1e-6;  // Below the cut-off of warm matter.
  return {std::exp(twin_sigma_.ln_sigma(ln_radius)), std::max(kFlattest, -twin_sigma_.slope(ln_radius))};
}

CollapseVariance HaloPopulation::variance(double ln_radius) const {
  // The decays raise the threshold of collapse by the growth that the cold matter has missed. Where that
  // rises steeply towards small regions, few of them collapse on their own, but never none.
  const CollapseVariance twin = twin_variance(ln_radius);
  const double ln_k = std::log(constants_.collapse_scale) - ln_radius, change = linear_.cold_slope(ln_k);
  return {twin.sigma * std::exp(linear_.ln_cold(ln_k)), change + std::hypot(change, twin.slope)};
}

}  // namespace darkdecay
