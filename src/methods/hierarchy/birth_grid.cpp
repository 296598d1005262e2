#include "methods/hierarchy/birth_grid.hpp"

#include <cmath>

namespace darkdecay {
namespace {

// Shells are even in sqrt(a), which resolves the ripple alike for all births in the matter era. This
// much of the last density is added evenly in ln a, for the few early births.
constexpr double kEarlyDensity = 0.15;

// The weights are quintic B-splines, so that a shell is fed smoothly and does not ring. This filter,
// 1 - d^2 / 4 + 13 d^4 / 240 in central differences, makes them exact for quintic polynomials.
constexpr int kSplineOrder = 6;
constexpr std::array kFilter{13. / 240, -7. / 15, 73. / 40, -7. / 15, 13. / 240};
static_assert(BirthGrid::kWidth == kSplineOrder + kFilter.size() - 1);

using Splines = std::array<double, kSplineOrder>;

/// De Boor's recurrence: the uniform B-splines of that degree which reach t in [0, 1], from those below.
Splines raised(const Splines& lower, int degree, double t) {
  Splines splines{};
  for (int i = 0; i < degree; ++i) {
    const double upward = (t + degree - 1 - i) / degree;
    splines[i] += (1 - upward) * lower[i];
    splines[i + 1] += upward * lower[i];
  }
  return splines;
}

}  // namespace

BirthGrid::BirthGrid(double first, double last, int intervals)
    : intervals_(intervals), log_last_(std::log(last)) {
  scale_ = intervals / (position(log_last_) - position(std::log(first)));
  origin_ = position(std::log(first));
  // The position is convex, so Newton's method converges from anywhere.
  constexpr int kNewtonSteps = 12;
  double log_a = std::log(first);
  for (int shell = 0; shell < shells(); ++shell) {
    const int target = shell + 1 - kWidth / 2;
    for (int i = 0; i < kNewtonSteps; ++i) log_a -= (position(log_a) - target) / density(log_a);
    momenta_.push_back(std::exp(log_a));
  }
}

double BirthGrid::position(double log_a) const {
  return scale_ * (kEarlyDensity * log_a + 2 * std::exp((log_a - log_last_) / 2)) - origin_;
}

double BirthGrid::density(double log_a) const {
  return scale_ * (kEarlyDensity + std::exp((log_a - log_last_) / 2));
}

BirthGrid::Shares BirthGrid::shares(int interval, double a) const {
  const double log_a = std::log(a), t = position(log_a) - interval, rate = density(log_a);
  Splines quartic{1};
  for (int degree = 1; degree < kSplineOrder - 1; ++degree) quartic = raised(quartic, degree, t);
  const Splines quintic = raised(quartic, kSplineOrder - 1, t);
  Shares shares{};
  for (int i = 0; i < kSplineOrder; ++i) {
    const double slope = rate * ((i > 0 ? quartic[i - 1] : 0) - quartic[i]);
    for (std::size_t j = 0; j < kFilter.size(); ++j) {
      shares.value[i + j] += kFilter[j] * quintic[i];
      shares.slope[i + j] += kFilter[j] * slope;
    }
  }
  return shares;
}

}  // namespace darkdecay
