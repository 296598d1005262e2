// Butcher's (1964) family of fifth-order Runge-Kutta methods with Boole's weights, on lanes. Its free
// parameter sets the term in (h A)^6 of a step of y' = A y. Mostly that term is exact, so that waves are of
// sixth order. Where a fast decay limits the step it is lowered, as by Lawson (1966), for a stable step 1.6
// times as long.
//
// The caller chooses the steps: error control would make results jump with the parameters, and would tie each
// lane to its neighbours.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "numerics/lane_buffer.hpp"

namespace darkdecay {

class RungeKutta {
 public:
  /// The real part of a decay rate times the step must stay below this.
  static constexpr double kStabilityLimit = 5.6;
  /// The shares of a step at which the equations are evaluated.
  static constexpr std::array kTimes{0.0, 0.25, 0.5, 0.75, 1.0};

  using Range = std::pair<int, int>;  ///< From the first variable to before the second.

  explicit RungeKutta(std::size_t capacity) : capacity_(capacity) {
    allocate();
    std::fill_n(storage_[0].data(), kRows * capacity * kLanes, 0.0);
  }
  RungeKutta(const RungeKutta&) = delete;
  RungeKutta& operator=(const RungeKutta&) = delete;

  Lanes* state() { return state_; }
  /// Both are free between steps.
  Lanes* scratch() { return scratch_; }
  Lanes* spare() { return slope_[1]; }  // The dense output has no share of it.
  /// To be called after the state or the equations were changed.
  void restart() { has_slope_ = false; }

  /// Frees all its memory but what the first `size` variables need to go on. Only resume() may follow.
  void pause(int size) {
    LaneBuffer kept(2 * static_cast<std::size_t>(size));
    std::copy_n(state_, size, &kept[0]);
    std::copy_n(slope_[kStages - 1], size, &kept[size]);
    storage_ = std::move(kept);
  }
  /// The variables past those are left unset.
  void resume(int size) {
    const LaneBuffer kept = std::move(storage_);
    allocate();
    std::copy_n(&kept[0], size, state_);
    std::copy_n(&kept[size], size, slope_[kStages - 1]);
  }

  /// Whether the next step evaluates the equations at its start.
  bool needs_first_slope() const { return !has_slope_; }

  /// Advances the first `size` variables, of which none decays faster than at the rate `stiffness`.
  /// rhs(i, y, dy) is at kTimes[i].
  template <class V, class Rhs>
  void step(double h, double stiffness, int size, Rhs rhs) {
    constexpr std::array<int, kStages> kTimeOfStage{0, 1, 1, 2, 3, 4, 4};
    const double free = free_parameter(h * stiffness);
    std::swap(state_, previous_);
    if (has_slope_) std::swap(slope_[0], slope_[kStages - 1]);
    for (int stage = has_slope_ ? 1 : 0; stage < kStages; ++stage) {
      // One call of rhs serves all stages, to keep the inlined code small.
      switch (stage) {
        case 0:
          combine<V>({}, h, {0, size}, state_);
          break;
        case 1:
          combine<V, 0>({1. / 4}, h, {0, size}, state_);
          break;
        case 2:
          combine<V, 0, 1>({1. / 8, 1. / 8}, h, {0, size}, state_);
          break;
        case 3:
          combine<V, 1, 2>({0.5 - free, free}, h, {0, size}, state_);
          break;
        case 4:
          combine<V, 0, 1, 2, 3>({3. / 16, 0.75 * (free - 1), 0.75 * (1 - free), 9. / 16}, h, {0, size},
                                 state_);
          break;
        case 5:
          combine<V, 0, 1, 2, 3, 4>({-3. / 7, 2 - 12. / 7 * free, 12. / 7 * free, -12. / 7, 8. / 7}, h,
                                    {0, size}, state_);
          break;
        default:
          combine<V, 0, 2, 3, 4, 5>({7. / 90, 32. / 90, 12. / 90, 32. / 90, 7. / 90}, h, {0, size}, state_);
      }
      rhs(kTimeOfStage[stage], as<V>(state_), as<V>(slope_[stage]));
    }
    has_slope_ = true;
  }

  /// The solution a fraction t into the last step, of length h, in some ranges of the variables. These
  /// weights are the only ones of fourth order, and hold for the whole family.
  template <class V>
  void interpolate(double t, double h, std::span<const Range> ranges, Lanes* out) const {
    const auto quartic = [t](double second, double third, double fourth) {
      return t * t * (second + t * (third + t * fourth));
    };
    const std::array weights{t + quartic(-31. / 10, 158. / 45, -4. / 3),
                             quartic(56. / 15, -272. / 45, 8. / 3),
                             quartic(2. / 5, -4. / 15, 0),
                             quartic(-8. / 5, 208. / 45, -8. / 3),
                             quartic(-14. / 15, 98. / 45, -7. / 6),
                             quartic(3. / 2, -4, 5. / 2)};
    for (const Range& range : ranges) combine<V, 0, 2, 3, 4, 5, 6>(weights, h, range, out);
  }

 private:
  static constexpr int kStages = 7, kRows = kStages + 3;

  void allocate() {
    storage_ = LaneBuffer(kRows * capacity_);
    for (int i = 0; i < kStages; ++i) slope_[i] = &storage_[i * capacity_];
    state_ = &storage_[kStages * capacity_];
    previous_ = state_ + capacity_;
    scratch_ = previous_ + capacity_;
  }

  /// 640 times the coefficient of (h A)^6: the exponential's, or less if a step must halve what decays by the
  /// exponent x.
  static double free_parameter(double x) {
    constexpr double kMargin = 1.1;  // The rate may rise within the step.
    x = std::clamp(kMargin * x, 2.0, kStabilityLimit);
    const double fifth_order = 1 - x * (1 - x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5)))),
                 cube = x * x * x;
    return 640 * std::min(1. / 720, (0.5 - fifth_order) / (cube * cube));
  }

  /// The start of the step, plus h times these weights of the slopes of those stages.
  template <class V, int... Stages>
  void combine(const std::array<double, sizeof...(Stages)>& weights, double h, Range range,
               Lanes* out) const {
    constexpr std::size_t kTerms = sizeof...(Stages);
    const V* start = as<V>(previous_);
    const std::array<const V*, kTerms> slope{as<V>(slope_[Stages])...};
    std::array<double, kTerms> factor;
#pragma GCC unroll 6
    for (std::size_t j = 0; j != kTerms; ++j) factor[j] = h * weights[j];
#pragma GCC unroll 2
    for (std::ptrdiff_t i = range.first; i < range.second; ++i) {
      V sum = start[i];
#pragma GCC unroll 6
      for (std::size_t j = 0; j != kTerms; ++j) sum += factor[j] * slope[j][i];
      as<V>(out)[i] = sum;
    }
  }

  std::size_t capacity_;
  LaneBuffer storage_;
  std::array<Lanes*, kStages> slope_{};
  Lanes *state_ = nullptr, *previous_ = nullptr, *scratch_ = nullptr;
  bool has_slope_ = false;
};

}  // namespace darkdecay
