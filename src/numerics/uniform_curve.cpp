#include "numerics/uniform_curve.hpp"

#include <stdexcept>

namespace darkdecay {
namespace {

constexpr int kReach = 3;  // Of the central differences.

/// The next value of the sixth-degree polynomial through the seven at y, y + stride, ...
double extrapolate(const double* y, std::ptrdiff_t stride) {
  constexpr std::array<double, 7> kWeights{7, -21, 35, -35, 21, -7, 1};
  double sum = 0;
  for (int i = 0; i < 7; ++i) sum += kWeights[i] * y[i * stride];
  return sum;
}

struct Jet {
  double value, slope, half_curvature;

  explicit Jet(const double* y)
      : value(y[0]),
        slope((45 * (y[1] - y[-1]) - 9 * (y[2] - y[-2]) + (y[3] - y[-3])) * (1.0 / 60)),
        half_curvature((270 * (y[1] + y[-1]) - 27 * (y[2] + y[-2]) + 2 * (y[3] + y[-3]) - 490 * y[0]) *
                       (1.0 / 360)) {}
};

}  // namespace

UniformCurve::UniformCurve(const std::vector<double>& values) {
  const auto n = static_cast<std::ptrdiff_t>(values.size());
  if (n < 7) throw std::invalid_argument("a uniform curve needs seven or more points");
  std::vector<double> padded(n + 2 * kReach);
  double* y = padded.data() + kReach;
  std::copy(values.begin(), values.end(), y);
  for (int i = 0; i < kReach; ++i) {
    y[-1 - i] = extrapolate(y - i, 1);
    y[n + i] = extrapolate(y + n + i - 1, -1);
  }
  pieces_.reserve(n - 1);
  Jet left(y);
  for (std::ptrdiff_t i = 1; i < n; ++i) {
    const Jet right(y + i);
    // What the left end's parabola misses at the right end.
    const double value = right.value - left.value - left.slope - left.half_curvature;
    const double slope = right.slope - left.slope - 2 * left.half_curvature;
    const double bend = right.half_curvature - left.half_curvature;
    pieces_.push_back({left.value, left.slope, left.half_curvature, 10 * value - 4 * slope + bend,
                       -15 * value + 7 * slope - 2 * bend, 6 * value - 3 * slope + bend});
    left = right;
  }
}

std::vector<double> UniformCurve::integrals_to_end() const {
  std::vector<double> sums(pieces_.size() + 1);
  for (std::size_t i = pieces_.size(); i-- > 0;) {
    const auto& c = pieces_[i];
    sums[i] =
        sums[i + 1] + (60 * c[0] + 30 * c[1] + 20 * c[2] + 15 * c[3] + 12 * c[4] + 10 * c[5]) * (1.0 / 60);
  }
  return sums;
}

}  // namespace darkdecay
