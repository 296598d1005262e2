// The halo of Navarro, Frenk and White (1997), cut at its virial radius, in Fourier space.
#pragma once

#include <span>

#include "numerics/simd.hpp"

namespace darkdecay {

class NfwProfile {
 public:
  NfwProfile(double virial_radius, double concentration);

  /// The wavenumbers of windows() are this far apart in ln k.
  static constexpr double kLnKStep = 0.4;

  /// The transform over the mass, which is 1 at k = 0, at wavenumbers that start at exp(first_ln_k). Far past
  /// k r_vir = 10 it leaves out the ringing of the sharp edge, which a sum over masses averages away but a
  /// coarse one would alias.
  void windows(double first_ln_k, std::span<const Lanes> k, Lanes* out, InstructionSet set) const;
  double window(double k) const;

 private:
  double radius_, ln_scale_radius_, ln_one_plus_c_;
  double mass_;             ///< ln(1 + c) - c / (1 + c)
  double second_, fourth_;  ///< <r^2> / 3! and <r^4> / 5!
};

}  // namespace darkdecay
