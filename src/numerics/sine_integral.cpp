// Abramowitz & Stegun, section 5.2.
#include "numerics/sine_integral.hpp"

#include <array>
#include <cmath>
#include <numbers>

namespace darkdecay {
namespace {

// Here the power series' rounding and the asymptotic series' smallest term are both about 1e-9.
constexpr double kAsymptotic = 20;
constexpr int kPowers = 84, kAsymptoticTerms = 10;

/// 1 / (n n!)
constexpr auto kCoefficients = [] {
  std::array<double, kPowers> coefficients{};
  double factorial = 1;
  for (int n = 1; n < kPowers; ++n) {
    factorial *= n;
    coefficients[n] = 1 / (n * factorial);
  }
  return coefficients;
}();

/// The alternating sum of x^n / (n n!) over n = lowest, lowest + 2, ...
double power_series(double x, int lowest) {
  double sum = 0;
  for (int n = lowest + 2 * static_cast<int>(8 + 1.6 * std::abs(x)); n > 0; n -= 2)
    sum = kCoefficients[n] - x * x * sum;
  return sum * (lowest == 1 ? x : x * x);
}

/// Si and Ci at large positive x, from the auxiliary functions f and g.
std::array<double, 2> asymptotic(double x) {
  const double y = 1 / (x * x), sine = std::sin(x), cosine = std::cos(x);
  double f = 1, g = 1;
  for (int n = 2 * kAsymptoticTerms - 2; n > 0; n -= 2) {
    f = 1 - n * (n - 1) * y * f;
    g = 1 - n * (n + 1) * y * g;
  }
  f *= x * y;
  g *= y;
  return {std::numbers::pi / 2 - f * cosine - g * sine, f * sine - g * cosine};
}

}  // namespace

double sine_integral(double x) {
  return std::abs(x) < kAsymptotic ? power_series(x, 1) : std::copysign(asymptotic(std::abs(x))[0], x);
}

SineIntegrals sine_integrals(double x) {
  if (std::abs(x) < kAsymptotic) return {power_series(x, 1), power_series(x, 2)};
  const auto [si, ci] = asymptotic(std::abs(x));
  return {std::copysign(si, x), std::numbers::egamma + std::log(std::abs(x)) - ci};
}

}  // namespace darkdecay
