#include "matter/forest.hpp"

#include <cmath>
#include <numbers>

#include "numerics/quadrature.hpp"
#include "species/constants.hpp"

namespace darkdecay {

double forest_pivot(const Background& background) {
  constexpr double kPivot = 0.009e-3;  // s/m
  const double a = 1 / (1 + kForestRedshift);
  return kPivot * si::kLightSpeed * a * background.hubble(a);
}

ForestParameters forest_parameters(const DimensionlessPower& power, double pivot) {
  constexpr int kNodes = 32;  // They resolve the last acoustic peaks.
  constexpr double kHalfWidth = std::numbers::ln2;
  // Least squares over an interval is the projection on Legendre polynomials.
  static const Quadrature rule = gauss_legendre(kNodes);
  double c0 = 0, c1 = 0, c2 = 0;
  for (int i = 0; i < kNodes; ++i) {
    const double x = rule.nodes[i],
                 term = rule.weights[i] * std::log(power(std::log(pivot) + kHalfWidth * x));
    c0 += term / 2;
    c1 += 1.5 * term * x;
    c2 += 1.25 * term * (3 * x * x - 1);
  }
  return {std::exp(c0 - c2 / 2), c1 / kHalfWidth - 3, 3 * c2 / (kHalfWidth * kHalfWidth)};
}

}  // namespace darkdecay
