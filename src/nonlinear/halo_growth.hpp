// Growth as the fits to N-body simulations define it: all matter is cold, and there is no radiation.
#pragma once

#include <functional>

#include "background/background.hpp"
#include "numerics/spline.hpp"
#include "numerics/uniform_curve.hpp"

namespace darkdecay {

/// Earlier than a = 1e-4, all is as it was then.
class HaloGrowth {
 public:
  explicit HaloGrowth(const Background& background);
  /// Of flat LambdaCDM with this share of matter today.
  static HaloGrowth with_lambda(double Omega_m);

  double Omega_m(double a) const;
  /// g(a), which is a while matter rules.
  double factor(double a) const;
  /// G(a), the integral of g over ln a.
  double integral(double a) const;
  /// The scale factor at which g had this logarithm; for a <= 1.
  double scale_factor(double ln_factor) const;

 private:
  struct Densities {
    double matter, total;
  };
  explicit HaloGrowth(const std::function<Densities(double a)>& densities);

  UniformCurve ln_Omega_m_, factor_over_a_, integral_over_a_;
  Spline ln_a_;
  double first_ln_factor_ = 0;
};

}  // namespace darkdecay
