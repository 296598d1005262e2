// The moments of one line of products, given the metric's past: birth plus convolution (the paper's eq. 11).
#pragma once

#include "methods/iterative/birth_term.hpp"
#include "methods/iterative/path.hpp"

namespace darkdecay {

/// What the lines of a solve share.
struct LineContext {
  LineContext(const Model& model, const Background& background);

  IterativeSettings settings;
  double refinement;  ///< 1 at the default accuracy.
  MomentumBins bins;
  Timeline timeline;
  double last_birth;  ///< In conformal time.
  TaperedKernels kernels;
  FourierGrids grids;
};

/// The moments are 4 pi G a^2 times each, for one particle a decay.
class LineSolver {
 public:
  /// Both must outlive this.
  LineSolver(LineContext& context, const Line& line);

  const Line& line() const { return line_; }

  /// The zeroth iteration's density over delta_c (the paper's eq. 17), at one of the timeline's times.
  Lanes first_guess(std::size_t time, const Lanes& k) const;
  /// At each of the timeline's times, without the ripple.
  std::vector<LaneChannels> moments(const MetricPast& past, const Lanes& k, InstructionSet set,
                                    FourierConvolution& fourier) const;
  LaneChannels ripple(double tau, const MetricPast& past, const Lanes& k) const;

  /// The greatest distance that a product has come, which sets the ripple's period in k.
  double ripple_distance() const { return birth_terms_.back().greatest_distance(); }
  /// Past this k, the ripple is too small to see in the matter.
  double ripple_reach() const { return ripple_reach_; }

 private:
  const LineContext& context_;
  const Line& line_;
  std::vector<Path> paths_;
  std::vector<BirthTerm> birth_terms_;                ///< [time]
  std::vector<std::vector<ChannelWeights>> weights_;  ///< [time][bin]
  double ripple_reach_ = 0;
};

}  // namespace darkdecay
