// What the species of a block of modes tell each other. The gauge is synchronous, the notation is
// that of Ma & Bertschinger (1995), and V is a pack of lanes, one wavenumber in each.
#pragma once

#include <algorithm>
#include <cmath>

#include "numerics/simd.hpp"

namespace darkdecay {

/// -k^2 is the eigenvalue of the Laplacian, in a space of curvature K.
template <class V>
struct [[gnu::may_alias]] Wavenumbers {
  V k, k2, inverse_k2;
  V shear_factor;     ///< 1 - 3K / k^2. A shear here is that of CLASS times this.
  V inverse_poisson;  ///< 1 / (k^2 - 3K)
  V polarisation;     ///< sqrt(k^2 - 8K), the rate at which the quadrupole of the E modes streams away.

  template <class W>
  DARKDECAY_INLINE const Wavenumbers<W>& to() const {
    return reinterpret_cast<const Wavenumbers<W>&>(*this);
  }
};

inline Wavenumbers<Lanes> wavenumbers_of(const Lanes& k, double curvature) {
  const Lanes k2 = k * k;
  Lanes polarisation;
  for (int lane = 0; lane < kLanes; ++lane)
    polarisation[lane] = std::sqrt(std::max(k2[lane] - 8 * curvature, 0.0));
  return {k, k2, 1.0 / k2, 1.0 - 3 * curvature / k2, 1.0 / (k2 - 3 * curvature), polarisation};
}

/// 4 pi G a^2 times delta rho, (rho + P) theta and (rho + P) sigma.
template <class V>
struct Stress {
  V density, flux, shear;
};

template <class V>
struct Metric {
  V alpha;  ///< (h' + 6 eta') / 2k^2, the shift in time to the Newtonian gauge.
  V k2_alpha;
  V h_prime, eta_prime;
  V phi, psi;  ///< The Newtonian potentials.
  V delta_c;   ///< -h/2: the contrast of CDM and of the parent.
};

/// The room among the fields for the substances of species/list.hpp.
inline constexpr int kMostSubstances = 4;

/// What can be read off a mode at one time. The matter needs the fields up to kMatterFields.
enum ModeField : int {
  kDeltaCdm,
  kDeltaBaryons,
  kThetaBaryons,
  kDeltaMassless,
  kThetaMassless,
  kPhi,
  kPsi,
  kAlpha,
  kStreamedDensity,  ///< Of all that the integral equations add, as in Stress.
  kStreamedFlux,
  kMatterFields,
  kShearMassless = kMatterFields,
  kDeltaPhotons,
  kThetaPhotons,
  kShearPhotons,
  kPolarisation0,
  kPolarisation1,
  kPolarisation2,
  kEta,
  kHPrime,
  kEtaPrime,
  kAlphaPrime,
  kSubstanceFields,
  kFields = kSubstanceFields + 3 * kMostSubstances
};

/// The first of the three fields that hold a substance's Stress.
constexpr int substance_field(int slot) { return kSubstanceFields + 3 * slot; }
constexpr int flux_field(int slot) { return substance_field(slot) + 1; }

}  // namespace darkdecay
