#include "methods/direct/march.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

#include "numerics/simd_transpose.hpp"

namespace darkdecay {

MarchResponses::MarchResponses(const FreeStreaming& streaming, Probe probe, WavenumberRange range,
                               std::size_t bytes, const Executor& executor)
    : streaming_(streaming),
      probe_(std::move(probe)),
      range_(range),
      bytes_(bytes),
      executor_(executor),
      responses_(streaming.knots().size()) {
  advance();
}

void MarchResponses::advance() {
  const std::vector<double>& knots = streaming_.knots();
  for (std::size_t i = begin_; i < end_; ++i) responses_[i] = {};
  begin_ = end_ == knots.size() ? 0 : end_;
  std::atomic<std::size_t> next = std::max<std::size_t>(begin_, kKnotOrder - 1), held = 0;
  // A thread waits for the others' last knots, so each should have several.
  constexpr std::size_t kKnotsAThread = 4;
  const std::size_t least_end = next + kKnotsAThread * (executor_.threads() - 1);
  const auto most = static_cast<std::size_t>(streaming_.precision().response_bytes);
  executor_.for_each(executor_.threads(), [&](std::size_t) {
    while (held < most && (held < bytes_ || next < least_end)) {
      const std::size_t i = next++;
      if (i >= knots.size()) return;
      executor_.check_cancelled();
      responses_[i] = streaming_.response(knots[i], i + 1, probe_, StreamingMarch::kStressChannels,
                                          streaming_.medium().at(knots[i]).streaming, range_);
      held += responses_[i].bytes();
    }
  });
  end_ = std::min(next.load(), knots.size());
}

StreamingMarch::StreamingMarch(const FreeStreaming& streaming, const MarchResponses& responses,
                               const Lanes& k, InstructionSet set)
    : streaming_(streaming),
      responses_(responses),
      k_(k),
      set_(set),
      histories_(kLanes, streaming.knots().size()) {
  histories_.zero();
  columns_.reserve(kLanes);
  for (int lane = 0; lane < kLanes; ++lane) columns_.push_back(streaming.column(k[lane]));
  intervals_[kDensity].cdm = 1.0;
}

double StreamingMarch::next_knot() const {
  return passed_ < streaming_.knots().size() ? streaming_.knots()[passed_]
                                             : std::numeric_limits<double>::infinity();
}

void StreamingMarch::pass_knot(const Lanes& delta_c, const Lanes& eta) {
  for (int lane = 0; lane < kLanes; ++lane) {
    histories_.at(lane, History::kCdm, passed_) = delta_c[lane];
    histories_.at(lane, History::kEta, passed_) = eta[lane];
  }
  Knot& knot = latest_[passed_++ % kKnotOrder];
  knot.delta_c = delta_c;
  knot.eta = eta;
  for (int channel = 0; channel < kStressChannels; ++channel) {
    const Interval& interval = intervals_[channel];
    knot.moments[channel] = interval.differences[0] + interval.cdm * delta_c + interval.eta * eta;
  }
  if (passed_ + 1 >= kKnotOrder && passed_ < streaming_.knots().size()) {
    with_instruction_set(set_, [&]<class Isa>(Isa) { prepare_interval<Isa>(); });
  }
}

template <class Isa>
void StreamingMarch::prepare_interval() {
  using V = Doubles<Isa>;
  const std::size_t next = passed_;
  const Response& response = responses_.at(next);
  for (int i = 0; i < kKnotOrder; ++i) nodes_[i] = streaming_.past().nodes()[next - i];
  std::array<std::array<V, kLanes>, kStressChannels> terms;
  for (int lane = 0; lane < kLanes; ++lane) {
    const History history = histories_[lane];
#pragma GCC unroll 3
    for (int channel = 0; channel < kStressChannels; ++channel) {
      Interval& interval = intervals_[channel];
      const double factor = channel == kFlux ? k_[lane] : 1;
      const auto moment = response.apply<V>(response.held(columns_[lane], channel), channel, history);
      terms[channel][lane] = moment.terms;
      interval.cdm[lane] = factor * moment.last[History::kCdm];
      interval.eta[lane] = factor * moment.last[History::kEta];
    }
  }
  for (int channel = 0; channel < kStressChannels; ++channel) {
    Interval& interval = intervals_[channel];
    V* rest = as<V>(interval.differences.data());
    rest[0] = sums_of(terms[channel]) * (channel == kFlux ? V(k_) : V(1.0));
#pragma GCC unroll 5
    for (int i = 1; i < kKnotOrder; ++i) {
      const Knot& knot = latest_[(next - i) % kKnotOrder];
      rest[i] = V(knot.moments[channel]) - V(interval.cdm) * V(knot.delta_c) - V(interval.eta) * V(knot.eta);
    }
  }
#pragma GCC unroll 5
  for (int order = 1; order < kKnotOrder; ++order) {
#pragma GCC unroll 5
    for (int i = kKnotOrder - 1; i >= order; --i) {
      const double inverse_gap = 1 / (nodes_[i] - nodes_[i - order]);
#pragma GCC unroll 3
      for (Interval& interval : intervals_) {
        V* rest = as<V>(interval.differences.data());
        rest[i] = (rest[i] - rest[i - 1]) * inverse_gap;
      }
    }
  }
}

}  // namespace darkdecay
