#include "nonlinear/collapse.hpp"

#include <cmath>
#include <numbers>

namespace darkdecay {

Collapse spherical_collapse(const HaloGrowth& growth, double a, double neutrino_fraction) {
  using std::numbers::pi;
  const double x = 1 - growth.factor(a) / a, y = 1 - growth.integral(a) / a;
  const auto f = [&](double p0, double p1, double p2, double p3) {
    return p0 + p1 * x + p2 * x * x + p3 * y;
  };
  const double L = std::log10(growth.Omega_m(a));
  return {.threshold = 0.15 * std::cbrt(144 * pi * pi) * (1 - 0.041 * neutrino_fraction) *
                       (1 + f(-0.0069, -0.0208, 0.0312, 0.0021) * L + f(0.0001, -0.0647, -0.0417, 0.0646)),
          .overdensity = 18 * pi * pi * (1 + 0.763 * neutrino_fraction) *
                         (1 + f(-0.79, -10.17, 2.51, 6.51) * L + f(-1.89, 0.38, 18.8, -15.87) * L * L)};
}

}  // namespace darkdecay
