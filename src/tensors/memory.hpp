// The integral equation for the shells' anisotropic stress, in one block of waves:
//
//   Theta_2(tau) = -int ds weight(s) H'(s) K(chi(s, tau)),   K = 15 j_2(q chi) / (q chi)^2 if space is flat,
//
// which is that of Weinberg (2004), for any speed and any history of births.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "numerics/graded_grid.hpp"
#include "numerics/simd_waves.hpp"
#include "species/curvature.hpp"
#include "tensors/medium.hpp"

namespace darkdecay {

/// The integral is a sum over the past knots. Up to the next knot, a polynomial continues its last values.
class TensorMemory {
 public:
  /// `q` increases from lane to lane. The knots run from `start` to `end`, or until the stress has faded.
  TensorMemory(const TensorMedium& medium, const Space& space, const Precision& precision, const Lanes& q,
               double start, double end)
      : medium_(medium),
        space_(space),
        q_(q),
        negligible_(precision.negligible_share),
        fade_(precision.tensor_memory_phase),
        log_density_(1 / (kLogStepShare * precision.log_time_step)),
        wave_density_(space.coupling(q[kLanes - 1], 1) / (kWaveStepShare * precision.wave_step)) {
    for (const TensorShell& shell : medium.shells) {
      if (!shell.by_hierarchy) paths_.push_back({&shell, {}});
    }
    if (paths_.empty()) return;
    // The error goes as their share times the fourth power of the step.
    const double share =
        std::abs(std::ranges::max(medium.shell_share, {}, [](double x) { return std::abs(x); }));
    const double stretch = std::clamp(std::pow(kLargeShare / share, 0.25), 1.0, kMostStretch);
    log_density_ /= stretch;
    wave_density_ /= stretch;
    knots_ =
        graded_grid(start, std::min(end, kFadeEnd * fade_ / q[0]), [&](double tau) { return density(tau); });
  }

  /// Infinite if there is none.
  double next_knot() const { return passed_ < knots_.size() ? knots_[passed_] : HUGE_VAL; }

  /// To be called at next_knot(), with H' there.
  template <class V>
  void pass_knot(const V& rate) {
    const double tau = knots_[passed_++];
    const TensorMedium::Place place = medium_.at(tau);
    const double a = place(medium_.a);
    const bool counts = std::abs(place(medium_.shell_share)) > negligible_;
    V stress = 0.0;
    for (Path& path : paths_) {
      const double chi = place(path.shell->distance);
      const auto [sine, cosine] = sine_and_cosine(V(q_) * chi);
      path.past.push_back({Lanes(sine), Lanes(cosine), Lanes(place(path.shell->weight) / density(tau) * rate),
                           space_.sine(chi), space_.cosine(chi)});
      if (counts) stress -= 0.4 * path.shell->push(a) / (a * a) * integral<V>(path.past);
    }
    // Far inside the horizon the stress no longer moves the wave.
    const V x = V(q_) * (tau / fade_), x4 = x * x * x * x;
    V difference = stress / (1.0 + x4 * x4 * x4);
    order_ = static_cast<int>(std::min<std::size_t>(passed_, kOrder));
    for (int i = 0; i < order_; ++i) {
      const V before(differences_[i]);
      differences_[i] = Lanes(difference);
      if (i + 1 < order_) difference = (difference - before) * (1 / (tau - knots_[passed_ - 2 - i]));
    }
    if (passed_ == knots_.size()) order_ = 0;
  }

  /// What the shells add to H''.
  template <class V>
  DARKDECAY_INLINE V stress(double tau) const {
    V sum = 0.0;
    for (int i = order_ - 1; i >= 0; --i) sum = V(differences_[i]) + (tau - knots_[passed_ - 1 - i]) * sum;
    return sum;
  }

 private:
  static constexpr int kOrder = 4;
  static constexpr double kLogStepShare = 0.8, kWaveStepShare = 0.48;  // Of the steps of the scalars.
  static constexpr double kLargeShare = 0.1, kMostStretch = 1.55;      // Then they are the waves' own steps.
  static constexpr double kFadeEnd = 1.4;
  /// Below this phase squared the kernel's closed form cancels, and its series serves.
  static constexpr double kSeriesPhase = 0.01;

  /// A shell at one knot. The kernel between two knots follows from the addition theorems.
  struct Knot {
    Lanes sine, cosine;  ///< Of q chi.
    Lanes source;        ///< Times the quadrature's weight.
    double radius, radius_slope;
  };
  struct Path {
    const TensorShell* shell;
    std::vector<Knot> past;
  };

  double density(double tau) const { return std::hypot(log_density_ / tau, wave_density_); }

  template <class V>
  DARKDECAY_INLINE V integral(const std::vector<Knot>& past) const {
    // Gregory's end of the trapezoid rule.
    constexpr std::array kEnd{95. / 288, 317. / 240, 23. / 30, 793. / 720, 157. / 160};
    const double curvature = space_.curvature;
    const V q2 = V(q_) * V(q_), inverse_q = 1.0 / V(q_), first = q2 - curvature;
    const V norm = 15.0 / (first * (q2 - 4 * curvature));
    const Knot& now = past.back();
    V sum = kEnd[0] * V(now.source);
    for (std::size_t back = 1; back < past.size(); ++back) {
      const Knot& then = past[past.size() - 1 - back];
      const double radius = now.radius * then.radius_slope - now.radius_slope * then.radius;
      const double slope = now.radius_slope * then.radius_slope + curvature * now.radius * then.radius;
      const double inverse = 1 / radius, cotangent = slope * inverse;
      const V sine = V(now.sine) * V(then.cosine) - V(now.cosine) * V(then.sine);
      const V cosine = V(now.cosine) * V(then.cosine) + V(now.sine) * V(then.sine);
      const V closed = (inverse * inverse * inverse) * norm *
                       ((3 * cotangent * cotangent - first) * sine * inverse_q - (3 * cotangent) * cosine);
      const V series = 1.0 - (radius * radius / 14) * (q2 - 9 * curvature);
      const V kernel = by_sign((radius * radius) * (q2 + std::abs(curvature)) - kSeriesPhase, series, closed);
      sum += (back < kEnd.size() ? kEnd[back] : 1) * kernel * V(then.source);
    }
    return sum;
  }

  const TensorMedium& medium_;
  Space space_;
  Lanes q_;
  double negligible_, fade_, log_density_, wave_density_;
  std::vector<Path> paths_;
  std::vector<double> knots_;
  std::size_t passed_ = 0;
  int order_ = 0;
  std::array<Lanes, kOrder> differences_{};  ///< Newton's divided differences, from the last knot back.
};

}  // namespace darkdecay
