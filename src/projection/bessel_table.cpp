#include "projection/bessel_table.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace darkdecay {
namespace {

constexpr int kOriginRow = BesselTable::kTaps / 2 - 1;
constexpr int kRecurrences = 4;  // Packs in flight, to hide the latency of the recurrence.
constexpr int kRowsPerTask = kRecurrences * kLanes;

/// Past this l, j_l(x) is below 1e-6 of its peak. Up to here the upward recurrence is still accurate.
double last_multipole(double x) { return x + 6 * std::cbrt(x) + 2; }

/// A sinc under the window of Barnett, Magland & af Klinteberg (2019); t is in spacings.
double tap(double t) {
  constexpr double kPi = std::numbers::pi, kHalf = BesselTable::kTaps / 2.0;
  constexpr double kBeta = kHalf * (kPi - BesselTable::kSpacing);
  const double window = std::exp(kBeta * (std::sqrt(std::max(0.0, 1 - t * t / (kHalf * kHalf))) - 1));
  return window * std::sin(kPi * t) / (kPi * t);
}

}  // namespace

BesselTable::BesselTable(const std::vector<int>& multipoles, double highest_x, const Executor& executor)
    : packs_(lane_packs(multipoles.size())) {
  const std::size_t tasks = (static_cast<std::size_t>(highest_x / kSpacing) + kTaps) / kRowsPerTask + 1;
  const std::size_t rows = kOriginRow + 1 + tasks * kRowsPerTask;
  std::size_t size = 0;
  for (std::size_t pack = 0; pack < packs_; ++pack) {
    const double l = multipoles[pack * kLanes], x = l - 6 * std::cbrt(l) - 2;
    const std::size_t first = x > kTaps * kSpacing ? static_cast<std::size_t>(x / kSpacing) + kOriginRow : 0;
    first_rows_.push_back(std::min(first, rows));
    starts_.push_back(size);
    size += rows - first_rows_.back();
  }
  values_.reset(new Lanes[size]);
  executor.for_each(tasks, [&](std::size_t task) {
    with_instruction_set(executor.instruction_set(), [&]<class Isa>(Isa) {
      fill_rows<Doubles<Isa>>(multipoles, kOriginRow + 1 + (tasks - 1 - task) * kRowsPerTask);
    });
  });
  mirror_origin(multipoles);
  fit_taps();
}

void BesselTable::mirror_origin(const std::vector<int>& multipoles) {
  for (std::size_t i = 0; i < packs_ * kLanes && first_rows_[i / kLanes] == 0; ++i) {
    const auto entry = [&](int n) -> double& { return values_[offset(n, i / kLanes)][i % kLanes]; };
    const int l = i < multipoles.size() ? multipoles[i] : 0;
    entry(kOriginRow) = l == 2 ? 1.0 / 15 : 0;
    for (int n = 1; n <= kOriginRow; ++n)
      entry(kOriginRow - n) = (l % 2 == 0 ? 1.0 : -1.0) * entry(kOriginRow + n);
  }
}

template <class V>
void BesselTable::fill_rows(const std::vector<int>& multipoles, std::size_t first_row) {
  alignas(Lanes) std::array<double, kRowsPerTask> inverse, below, here, last;
  for (int i = 0; i < kRowsPerTask; ++i) {
    const double x = (static_cast<double>(first_row) + i - kOriginRow) * kSpacing;
    inverse[i] = 1 / x;
    below[i] = std::sin(x) / (x * x * x);
    here[i] = below[i] / x - std::cos(x) / (x * x * x);
    last[i] = last_multipole(x);
  }
  for (std::size_t pack = 0; pack < packs_; ++pack) {
    for (std::size_t n = std::max(first_row, first_rows_[pack]); n < first_row + kRowsPerTask; ++n)
      as<V>(values_.get())[offset(n, pack)] = 0.0;
  }
  V step[kRecurrences], lower[kRecurrences], upper[kRecurrences];
#pragma GCC unroll 4
  for (int n = 0; n < kRecurrences; ++n) {
    step[n] = V::load(&inverse[n * kLanes]);
    lower[n] = V::load(&below[n * kLanes]);
    upper[n] = V::load(&here[n * kLanes]);
  }
  int l = 1;
  for (std::size_t index = 0; index < multipoles.size() && multipoles[index] <= last.back(); ++index) {
    for (; l < multipoles[index]; ++l) {
      const double order = 2 * l + 1;
#pragma GCC unroll 4
      for (int n = 0; n < kRecurrences; ++n) {
        const V next = order * step[n] * upper[n] - lower[n];
        lower[n] = upper[n];
        upper[n] = next;
      }
    }
#pragma GCC unroll 4
    for (int n = 0; n < kRecurrences; ++n) upper[n].store(&here[n * kLanes]);
    const std::size_t pack = index / kLanes;
    const int lowest = static_cast<int>(std::max(first_rows_[pack], first_row) - first_row);
    for (int i = kRowsPerTask - 1; i >= lowest && l <= last[i]; --i)
      values_[offset(first_row + i, pack)][index % kLanes] = here[i];
  }
}

// Each tap as a polynomial in the fraction, through Chebyshev points.
void BesselTable::fit_taps() {
  std::array<double, kTapDegree + 1> nodes{};
  for (int i = 0; i <= kTapDegree; ++i)
    nodes[i] = 0.5 * std::cos(std::numbers::pi * (i + 0.5) / (kTapDegree + 1));
  for (int n = 0; n < kTaps; ++n) {
    std::array<double, kTapDegree + 1> c{};
    for (int i = 0; i <= kTapDegree; ++i) c[i] = tap(nodes[i] + 0.5 + kOriginRow - n);
    // Bjorck & Pereyra (1970): divided differences, then their expansion in powers.
    for (int order = 1; order <= kTapDegree; ++order) {
      for (int i = kTapDegree; i >= order; --i) c[i] = (c[i] - c[i - 1]) / (nodes[i] - nodes[i - order]);
    }
    for (int order = kTapDegree - 1; order >= 0; --order) {
      for (int i = order; i < kTapDegree; ++i) c[i] -= nodes[order] * c[i + 1];
    }
    for (int power = 0; power <= kTapDegree; ++power) taps_[n / kLanes][power][n % kLanes] = c[power];
  }
}

}  // namespace darkdecay
