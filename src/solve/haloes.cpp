#include "darkdecay/haloes.hpp"

#include "nonlinear/decays/mass_function.hpp"
#include "numerics/message.hpp"
#include "solve/solve.hpp"

namespace darkdecay {
namespace {

constexpr double kHighestRedshift = 20;

std::vector<double> census(const Solution& solution, std::span<const double> masses, double z,
                           double HaloCensus::*column) {
  const Transfers& transfers = *solution.data().transfers;
  if (!transfers.slices || !transfers.model.request.nonlinear) {
    throw InputError("haloes were not computed: set output = mPk, and non_linear = halofit or hmcode");
  }
  if (!transfers.twin && !birth_channels(transfers.universe.background).empty()) {
    throw InputError("haloes with decays need ddm_nonlinear = response");
  }
  if (!(z >= 0 && z <= kHighestRedshift)) {
    throw InputError(message("z = ", z, " is outside the haloes' range, 0 to ", kHighestRedshift));
  }
  const DecayingUniverse universe = decaying_universe(transfers, solution.data().primordial);
  const HaloPopulation haloes(universe, z);
  const MassFunction mass_function(haloes, z);
  std::vector<double> values;
  values.reserve(masses.size());
  for (const double mass : masses) {
    if (!(mass >= MassFunction::kLightest && mass <= MassFunction::kHeaviest)) {
      throw InputError(message("M = ", mass, " is outside the range ", MassFunction::kLightest, " to ",
                               MassFunction::kHeaviest, " in solar masses"));
    }
    values.push_back(mass_function(mass).*column);
  }
  return values;
}

}  // namespace

std::vector<double> halo_mass_function(const Solution& solution, std::span<const double> masses, double z) {
  return census(solution, masses, z, &HaloCensus::density);
}

std::vector<double> halo_kept_products(const Solution& solution, std::span<const double> masses, double z) {
  return census(solution, masses, z, &HaloCensus::kept_products);
}

}  // namespace darkdecay
