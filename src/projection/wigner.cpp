#include "projection/wigner.hpp"

#include <algorithm>
#include <cmath>

namespace darkdecay {
namespace {

/// Keeps a decaying factor above the subnormal numbers, whose arithmetic is slow.
constexpr double kFloor = 1e-150;

double binomial(int n, int k) {
  double result = 1;
  for (int i = 1; i <= k; ++i) result *= static_cast<double>(n - k + i) / i;
  return result;
}

}  // namespace

// The recurrence in l (Varshalovich, Moskalev and Khersonskii 1988, section 4.8) is
//   alpha_{l+1} d_{l+1} = (2l + 1) (cos(beta) - m n / (l (l + 1))) d_l - alpha_l d_{l-1},
// with alpha_l = sqrt((l^2 - m^2) (l^2 - n^2)) / l. The scales satisfy alpha_{l+1} scale_l scale_{l+1} = 1.
WignerFamily::WignerFamily(int m, int n, int l_last)
    : m_(m), n_(n), l_first_(std::max(m, 2)), steps_(std::max(l_last, l_first_) + 1), scale_(steps_.size()) {
  double scale = 1;
  for (std::size_t l = m; l < steps_.size(); ++l) {
    const auto next = static_cast<double>(l + 1);
    const double slope = (2 * next - 1) * scale * scale;
    scale_[l] = scale;
    steps_[l] = {slope, m * n == 0 ? 0 : slope * m * n / (next * (next - 1))};
    scale = next / (std::sqrt((next * next - m * m) * (next * next - n * n)) * scale);
  }
}

WignerFamily::Start WignerFamily::start(const Lanes& cosine) const {
  // d^m_mn = sqrt(binomial(2m, m + n)) cos(beta/2)^(m + n) sin(beta/2)^(m - n)
  Start p{0.0, std::sqrt(binomial(2 * m_, m_ + n_))};
  for (int i = 0; i < (m_ + n_) / 2; ++i) p.current *= 0.5 * (1.0 + cosine);
  for (int i = 0; i < (m_ - n_) / 2; ++i) p.current *= 0.5 * (1.0 - cosine);
  for (int l = m_; l < l_first_; ++l) {
    p = {p.current, (steps_[l].slope * cosine - steps_[l].offset) * p.current - p.previous};
  }
  return p;
}

template <class Isa, int Count>
WignerFamily::Sums WignerFamily::sum_series(std::span<const double> coefficients, const Lanes& cosine,
                                            const Lanes& damping) const {
  using Vector = Doubles<Isa>;
  // exp(-l (l + 1) damping) by two products a step: its ratio from l to l + 1 falls geometrically.
  // The ratio is carried less 1, or rounding would swamp the damping by faint lenses.
  Vector factor, ratio_less_1, step_less_1;
  for (int lane = 0; lane < kLanes; ++lane) {
    factor[lane] = std::exp(-l_first_ * (l_first_ + 1) * damping[lane]);
    ratio_less_1[lane] = std::expm1(-2 * (l_first_ + 1) * damping[lane]);
    step_less_1[lane] = std::expm1(-2 * damping[lane]);
  }
  const Vector ratio_step = step_less_1 + 1.0;
  const Start first = start(cosine);
  const Vector x(cosine);
  Vector previous(first.previous), current(first.current), undamped = 0.0;
  Vector damped[Count];
  for (Vector& sum : damped) sum = 0.0;
  const Step* step = &steps_[l_first_];
  for (const double *c = coefficients.data(), *end = c + coefficients.size(); c != end; c += Count, ++step) {
    const Vector term = factor * current;
    undamped += c[0] * current;
#pragma GCC unroll 4
    for (int i = 0; i < Count; ++i) damped[i] += c[i] * term;
    const Vector next = (step->slope * x - step->offset) * current - previous;
    previous = current;
    current = next;
    factor = factor * (ratio_less_1 + 1.0) + kFloor;
    ratio_less_1 = ratio_less_1 * ratio_step + step_less_1;
  }
  Sums sums{};
  sums.undamped = Lanes(undamped);
#pragma GCC unroll 4
  for (int i = 0; i < Count; ++i) sums.damped[i] = Lanes(damped[i]);
  return sums;
}

WignerFamily::Sums WignerFamily::sum_over_multipoles(const Series& series, const Lanes& cosine,
                                                     const Lanes& damping, InstructionSet set) const {
  Sums sums{};
  with_instruction_set(set, [&]<class Isa>(Isa) {
    if (series.count == 1) sums = sum_series<Isa, 1>(series.coefficients, cosine, damping);
    if (series.count == 2) sums = sum_series<Isa, 2>(series.coefficients, cosine, damping);
    if (series.count == 3) sums = sum_series<Isa, 3>(series.coefficients, cosine, damping);
    if (series.count == 4) sums = sum_series<Isa, 4>(series.coefficients, cosine, damping);
  });
  return sums;
}

std::vector<double> WignerFamily::sum_over_angles(std::span<const Lanes> values,
                                                  std::span<const Lanes> cosines, int l_last,
                                                  InstructionSet set) const {
  // The recurrence is linear, so it can carry the values.
  const std::size_t count = values.size();
  std::vector<Lanes> rows(2 * count);
  for (std::size_t i = 0; i < count; ++i) {
    const Start first = start(cosines[i]);
    rows[i] = values[i] * first.previous;
    rows[count + i] = values[i] * first.current;
  }
  std::vector<double> result(l_last + 1);
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using Vector = Doubles<Isa>;
    const auto* x = as<Vector>(cosines.data());
    auto* previous = as<Vector>(rows.data());
    Vector* current = previous + count;
    for (int l = l_first_; l <= l_last; ++l) {
      const Vector slope = steps_[l].slope, offset = steps_[l].offset;
      Vector sum = 0.0;
      for (std::size_t i = 0, end = count; i < end; ++i) {
        sum += current[i];
        previous[i] = (slope * x[i] - offset) * current[i] - previous[i];
      }
      result[l] = scale_[l] * sum.sum();
      std::swap(previous, current);
    }
  });
  return result;
}

}  // namespace darkdecay
