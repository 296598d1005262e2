// What counts as matter. A decay product counts by the trace of its stress-energy, rho - 3P, so cold
// ones count in full and massless ones not at all. Relics count in full, as in CLASS.
#pragma once

#include "modes/species_moments.hpp"

namespace darkdecay {

/// The relics' and products' part in the matter at one time; densities are 4 pi G a^2 times each.
struct MatterProbe {
  enum class Products { as_they_are, as_parents };
  MatterProbe(const Background& background, double tau, Products products = Products::as_they_are);

  Probe probe;
  std::vector<int> substances;  ///< The slots of those that weigh as matter.
  double hubble;                ///< a'/a
  double cold, baryons;
  double density, enthalpy;  ///< Of all the matter.
};

MatterTransfer matter_transfer(const Background& background, const SpeciesMoments& moments,
                               const Snapshot& snapshot, Ripple ripple);

/// The same as if the baryons, the CDM and the parents were all the matter. That needs no integral equation.
MatterTransfer cold_matter_transfer(const Background& background, const SpeciesMoments& moments,
                                    const Snapshot& snapshot);

/// The request's highest redshift and its lowest, or its only one. Errors are estimated there.
std::vector<double> extreme_redshifts(const Request& request);
/// How much an error of P(k) at that wavenumber counts: 1 up to k_max, and 0 soon after.
double share_in_request(const Request& request, const Background& background, double k);
/// The square of one of a row of contrasts, with its zeros filled in from its neighbours.
double filled_square(std::span<const double> contrasts, std::size_t index);

/// Adds the ripple to a delta_m that was made without it.
void add_ripple(const MatterProbe& matter, const RippleSum& ripple, const Snapshot& snapshot,
                std::vector<double>& delta_m);

/// The same as matter_transfer() if every parent were still in its place: the products count as the CDM that
/// they came from.
MatterTransfer undecayed_matter_transfer(const Background& background, const SpeciesMoments& moments,
                                         const Snapshot& snapshot);

}  // namespace darkdecay
