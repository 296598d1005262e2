// The halo of Navarro, Frenk and White (1997), cut at its virial radius, in Fourier space.
#pragma once

#include <cmath>

namespace darkdecay {

class NfwProfile {
 public:
  NfwProfile(double virial_radius, double concentration);

  /// The transform over the mass: 1 at k = 0. Far past k r_vir = 10 it leaves out the ringing of the
  /// sharp edge, which a sum over masses averages away but a coarse one would alias.
  double window(double k) const { return window(k, std::log(k)); }
  double window(double k, double ln_k) const;

 private:
  double radius_, ln_scale_radius_, ln_one_plus_c_;
  double mass_;             ///< ln(1 + c) - c / (1 + c)
  double second_, fourth_;  ///< <r^2> / 3! and <r^4> / 5!
};

}  // namespace darkdecay
