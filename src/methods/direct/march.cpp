#include "methods/direct/march.hpp"

#include <algorithm>
#include <utility>

namespace darkdecay {

MarchResponses::MarchResponses(const FreeStreaming& streaming, Probe probe, WavenumberRange range,
                               const Executor& executor)
    : streaming_(streaming),
      probe_(std::move(probe)),
      range_(range),
      executor_(executor),
      responses_(streaming.knots().size()) {
  advance();
}

void MarchResponses::advance() {
  const std::vector<double>& knots = streaming_.knots();
  for (std::size_t i = begin_; i < end_; ++i) responses_[i] = {};
  begin_ = end_ = end_ == knots.size() ? 0 : end_;
  const int columns = streaming_.column(range_.highest).first - streaming_.column(range_.lowest).first +
                      2 * Response::kColumnGroup;
  const std::size_t pack_bytes =
      sizeof(Lanes) * History::kSources * StreamingMarch::kStressChannels * columns;
  for (std::size_t bytes = 0;
       end_ < knots.size() && static_cast<double>(bytes) <= streaming_.precision().response_bytes; ++end_)
    bytes += lane_packs(end_ + 1) * pack_bytes;
  const std::size_t first = std::clamp<std::size_t>(kKnotOrder - 1, begin_, end_);
  executor_.for_each(end_ - first, [&](std::size_t task) {
    const std::size_t i = end_ - 1 - task;  // The costliest first.
    responses_[i] = streaming_.response(knots[i], i + 1, probe_, StreamingMarch::kStressChannels,
                                        streaming_.medium().at(knots[i]).streaming, range_);
  });
}

StreamingMarch::StreamingMarch(const FreeStreaming& streaming, const MarchResponses& responses,
                               const Lanes& k, InstructionSet set)
    : streaming_(streaming),
      responses_(responses),
      k_(k),
      set_(set),
      histories_(kLanes, streaming.knots().size()) {
  histories_.zero();
  for (int lane = 0; lane < kLanes; ++lane) columns_.push_back(streaming.column(k[lane]));
  passed_.reserve(streaming.knots().size());
  intervals_[kDensity].cdm = 1.0;
}

double StreamingMarch::next_knot() const {
  return passed_.size() < streaming_.knots().size() ? streaming_.knots()[passed_.size()]
                                                    : std::numeric_limits<double>::infinity();
}

void StreamingMarch::pass_knot(const Lanes& delta_c, const Lanes& eta) {
  for (int lane = 0; lane < kLanes; ++lane) {
    histories_.at(lane, History::kCdm, passed_.size()) = delta_c[lane];
    histories_.at(lane, History::kEta, passed_.size()) = eta[lane];
  }
  Knot& knot = passed_.emplace_back(Knot{delta_c, eta, {}});
  for (int channel = 0; channel < kStressChannels; ++channel) {
    const Interval& interval = intervals_[channel];
    knot.moments[channel] = interval.next + interval.cdm * delta_c + interval.eta * eta;
  }
  if (passed_.size() + 1 >= kKnotOrder && passed_.size() < streaming_.knots().size()) {
    with_instruction_set(set_, [&]<class Isa>(Isa) { prepare_interval<Isa>(); });
  }
}

template <class Isa>
void StreamingMarch::prepare_interval() {
  using V = Doubles<Isa>;
  const std::size_t next = passed_.size();
  const Response& response = responses_.at(next);
  for (int i = 0; i < kKnotOrder; ++i) nodes_[i] = streaming_.past().nodes()[next - i];
  fetch_ahead(coming_.size());
  for (int lane = 0; lane < kLanes; ++lane) {
    const History history = histories_[lane];
#pragma GCC unroll 3
    for (int channel = 0; channel < kStressChannels; ++channel) {
      Interval& interval = intervals_[channel];
      const double factor = channel == kFlux ? k_[lane] : 1;
      const auto [value, last] = response.apply<V>(response.held(columns_[lane], channel), channel, history);
      interval.next[lane] = factor * value;
      interval.cdm[lane] = factor * last[History::kCdm];
      interval.eta[lane] = factor * last[History::kEta];
    }
  }
  if (next + 1 < streaming_.knots().size() && responses_.reaches(next + 1))
    coming_ = responses_.at(next + 1).entries(columns_.front().first, columns_.back().first + 4);
  for (int channel = 0; channel < kStressChannels; ++channel) {
    Interval& interval = intervals_[channel];
    V* rest = as<V>(interval.differences.data());
    rest[0] = V(interval.next);
#pragma GCC unroll 5
    for (int i = 1; i < kKnotOrder; ++i) {
      const Knot& knot = passed_[next - i];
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
