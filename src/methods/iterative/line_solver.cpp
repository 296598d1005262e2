#include "methods/iterative/line_solver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace darkdecay {
namespace {

constexpr double kBins = 100;  // The paper's.
// A transform's error falls as the cube of its resolution, and is 1e-4 at this one. Bins born before this
// share of the decays need less, down to the least.
constexpr double kResolution = 12, kLeastResolution = 4, kImportantShare = 0.01;
// A history shows the convolution's own ripple, which needs this many times more times.
constexpr double kHistoryRefinement = 3;
// The ripple is about the line's share of the matter times (k chi)^(-3/2) / 2. It is followed down to this.
constexpr double kRippleFloor = 1e-4;

double refinement_of(Accuracy accuracy) {
  constexpr std::array kRefinements{0.7, 1.0, 1.5, 2.0};
  return kRefinements.at(static_cast<std::size_t>(accuracy));
}

}  // namespace

LineContext::LineContext(const Model& model, const Background& background)
    : settings(model.methods.iterative),
      refinement(refinement_of(model.accuracy)),
      bins(background, model.methods.birth_shells.value_or(static_cast<int>(refinement * kBins)),
           settings.scheme),
      timeline(background, bins.births().front(),
               refinement * (model.request.history_wavenumbers.empty() ? 1 : kHistoryRefinement)),
      last_birth(background.conformal_time(bins.births().back())) {}

LineSolver::LineSolver(LineContext& context, const Line& line) : context_(context), line_(line) {
  const Timeline& timeline = context.timeline;
  const Background& background = timeline.background();
  const std::vector<double>& births = context.bins.births();
  for (std::size_t bin = 0; bin < births.size() && births[bin] < 1; ++bin) {
    const double wanted = kResolution * std::cbrt(context.bins.importance(bin) / kImportantShare);
    paths_.emplace_back(timeline, line, births[bin], context.settings,
                        context.refinement * std::clamp(wanted, kLeastResolution, kResolution),
                        context.grids);
  }
  for (const double tau : timeline.times()) {
    birth_terms_.emplace_back(timeline, line, context.last_birth, tau);
    weights_.push_back(context.bins.weights(line, std::min(background.scale_factor(tau), 1.0)));
  }

  const double particles = std::accumulate(line.multiplicities.begin(), line.multiplicities.end(), 0.0);
  const double share = particles * birth_terms_.back().trace() / (1.5 * background.at(1).matter());
  if (ripple_distance() > 0)
    ripple_reach_ = context.refinement * std::pow(share / (2 * kRippleFloor), 2. / 3) / ripple_distance();
}

Lanes LineSolver::first_guess(std::size_t time, const Lanes& k) const {
  const BirthTerm& births = birth_terms_[time];
  Lanes guess = births.trace();
  for (int lane = 0; context_.settings.damped_guess && lane < kLanes; ++lane)
    guess[lane] *= std::exp(-std::pow(k[lane] * births.mean_distance(), 2));
  return guess;
}

std::vector<LaneChannels> LineSolver::moments(const MetricPast& past, const Lanes& k, InstructionSet set,
                                              FourierConvolution& fourier) const {
  std::vector<LaneChannels> sums;
  sums.reserve(birth_terms_.size());
  for (const BirthTerm& births : birth_terms_) sums.push_back(births.smooth(past, k, context_.kernels, set));
  std::vector<Multipoles<Lanes>> convolved;
  for (std::size_t bin = 0; bin < paths_.size(); ++bin) {
    paths_[bin].convolve(past, k, set, fourier, convolved);
    for (std::size_t i = 0; i < convolved.size(); ++i) {
      const std::size_t time = paths_[bin].first() + i;
      if (bin >= weights_[time].size()) continue;
      for (int channel = 0; channel < kChannels; ++channel)
        sums[time][channel] += weights_[time][bin][channel] * convolved[i][kChannelMultipole[channel]];
    }
  }
  for (LaneChannels& sum : sums) sum[kFlux] *= k;
  return sums;
}

LaneChannels LineSolver::ripple(double tau, const MetricPast& past, const Lanes& k) const {
  LaneChannels sum = BirthTerm(context_.timeline, line_, context_.last_birth, tau)
                         .ripple(past, k, context_.kernels, context_.settings.fine_bins);
  sum[kFlux] *= k;
  return sum;
}

}  // namespace darkdecay
