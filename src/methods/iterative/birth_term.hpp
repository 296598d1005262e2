// The birth term of the paper's eq. 12, delta_c j_l + (eta' j_l + (h' + 6 eta') j_l'' / 2) / aH, summed over
// the products. It needs no convolution, so it is not tied to the momentum bins, which would alias it
// once k chi differs by a radian between them. It has two parts: that of the tapered kernels, which
// sources the metric, and the ripple that the taper leaves out, which is too fast to move the CDM.
#pragma once

#include <vector>

#include "methods/iterative/momentum_bins.hpp"

namespace darkdecay {

using LaneChannels = std::array<Lanes, kChannels>;

/// The tapered kernels at one x: j_l'' for each channel's l, and then j_l for each.
class TaperedKernels {
 public:
  TaperedKernels();

  static constexpr double kTaper = 24;
  static constexpr double kReach = 1.63 * kTaper;  ///< Past here they are below 1e-8.

  template <class V>
  DARKDECAY_INLINE V at(double x) const {
    const double position = std::min(x, kReach) * kRowsPerRadian;
    const int below = static_cast<int>(position);
    const V* row = as<V>(rows_.data()) + below;
    return row[0] + (position - below) * (row[1] - row[0]);
  }

 private:
  static constexpr double kRowsPerRadian = 100;  // Linear interpolation is then good to 4e-6.
  std::vector<Lanes> rows_;
};

/// The products of one line that are born by one time.
class BirthTerm {
 public:
  /// Births run from the timeline's start to tau, or to `last_birth` if that is earlier.
  BirthTerm(const Timeline& timeline, const Line& line, double last_birth, double tau);

  /// 4 pi G a^2 (rho - 3P), and the mean distance from the birthplace, with that weight.
  double trace() const { return trace_; }
  double mean_distance() const { return mean_distance_; }
  double greatest_distance() const { return greatest_distance_; }

  /// The flux lacks a factor k in both parts.
  LaneChannels smooth(const MetricPast& past, const Lanes& k, const TaperedKernels& kernels,
                      InstructionSet set) const;
  /// From `count` evenly spaced births, less those between which the phase turns too fast.
  LaneChannels ripple(const MetricPast& past, const Lanes& k, const TaperedKernels& kernels, int count) const;

 private:
  struct Birth {
    double tau, chi;
    double inverse_hubble;  ///< 1 / aH
    TimeStencil value;
    Lanes weights;  ///< Of the channels, twice over.
  };

  /// All that are born in the time `duration` around tau. The distance is left to the caller.
  Birth birth_at(double tau, double duration) const;
  template <class V>
  class Sum;

  const Timeline& timeline_;
  const Line& line_;
  double a_, last_birth_;
  double trace_ = 0, mean_distance_ = 0, greatest_distance_ = 0;
  std::vector<Birth> births_;
};

}  // namespace darkdecay
