// The fifth-order Runge-Kutta method of Dormand and Prince (1980), with Shampine's (1986) dense
// output, on lanes. The caller chooses the steps: error control would make results jump with the
// parameters, and would tie each lane to its neighbours.
#pragma once

#include <array>
#include <span>
#include <utility>
#include <vector>

#include "numerics/simd.hpp"

namespace darkdecay {

class DormandPrince {
 public:
  /// The real part of a decay rate times the step must stay below this.
  static constexpr double kStabilityLimit = 3.3;

  using Range = std::pair<int, int>;  ///< From the first variable to before the second.

  explicit DormandPrince(std::size_t capacity) : storage_((kStages + 3) * capacity, Lanes(0.0)) {
    for (int i = 0; i < kStages; ++i) slope_[i] = &storage_[i * capacity];
    state_ = &storage_[kStages * capacity];
    previous_ = state_ + capacity;
    scratch_ = previous_ + capacity;
  }
  DormandPrince(const DormandPrince&) = delete;
  DormandPrince& operator=(const DormandPrince&) = delete;

  Lanes* state() { return state_; }
  /// Free between steps.
  Lanes* scratch() { return scratch_; }
  /// To be called after the state or the equations were changed.
  void restart() { has_slope_ = false; }

  /// Advances the first `size` variables; rhs(t, y, dy).
  template <class V, class Rhs>
  void step(double t, double h, std::size_t size, Rhs rhs) {
    std::swap(state_, previous_);
    if (has_slope_) std::swap(slope_[0], slope_[kStages - 1]);
    for (int stage = has_slope_ ? 1 : 0; stage < kStages; ++stage) {
      // One call of rhs serves all stages, to keep the inlined code small.
      switch (stage) {
        case 0:
          combine<V, 0>({}, h, size, state_);
          break;
        case 1:
          combine<V, 1>({1. / 5}, h, size, state_);
          break;
        case 2:
          combine<V, 2>({3. / 40, 9. / 40}, h, size, state_);
          break;
        case 3:
          combine<V, 3>({44. / 45, -56. / 15, 32. / 9}, h, size, state_);
          break;
        case 4:
          combine<V, 4>({19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729}, h, size, state_);
          break;
        case 5:
          combine<V, 5>({9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656}, h, size,
                        state_);
          break;
        default:
          combine<V, 6>(kWeights, h, size, state_);
      }
      rhs(t + kTimes[stage] * h, as<V>(state_), as<V>(slope_[stage]));
    }
    has_slope_ = true;
  }

  /// The solution a fraction `theta` into the last step, of length h, in some ranges of the variables.
  template <class V>
  void interpolate(double theta, double h, std::span<const Range> ranges, Lanes* out) const {
    constexpr std::array<double, kStages> kQuartic{-12715105075. / 11282082432,  0,
                                                   87487479700. / 32700410799,   -10690763975. / 1880347072,
                                                   701980252875. / 199316789632, -1453857185. / 822651844,
                                                   69997945. / 29380423};
    const double rest = 1 - theta;
    std::array<double, kStages> weights{};
    for (int i = 0; i < kStages; ++i) weights[i] = theta * theta * rest * rest * kQuartic[i];
    for (int i = 0; i < kStages - 1; ++i) weights[i] += theta * theta * (3 - 2 * theta) * kWeights[i];
    weights[0] += theta * rest * rest;
    weights[kStages - 1] -= theta * theta * rest;
    for (const auto& [begin, end] : ranges) combine<V, kStages>(weights, h, end, out, begin);
  }

 private:
  static constexpr int kStages = 7;
  static constexpr std::array<double, kStages> kTimes{0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1};
  static constexpr std::array<double, 6> kWeights{35. / 384,     0,       500. / 1113, 125. / 192,
                                                  -2187. / 6784, 11. / 84};

  template <class V, int Terms>
  void combine(const std::array<double, Terms>& weights, double h, std::size_t end, Lanes* out,
               std::size_t begin = 0) const {
    const V* start = as<V>(previous_);
    std::array<const V*, Terms> slope;
    std::array<double, Terms> factor;
#pragma GCC unroll 7
    for (int j = 0; j < Terms; ++j) {
      slope[j] = as<V>(slope_[j]);
      factor[j] = h * weights[j];
    }
    for (std::size_t i = begin; i < end; ++i) {
      V sum = start[i];
#pragma GCC unroll 7
      for (int j = 0; j < Terms; ++j) {
        if (Terms < 6 || j != 1) sum += factor[j] * slope[j][i];
      }
      as<V>(out)[i] = sum;
    }
  }

  std::vector<Lanes> storage_;
  std::array<Lanes*, kStages> slope_{};
  Lanes *state_, *previous_, *scratch_;
  bool has_slope_ = false;
};

}  // namespace darkdecay
