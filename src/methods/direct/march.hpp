// The direct method: the integral equations solved in one march through time, with no iteration.
#pragma once

#include <array>
#include <vector>

#include "methods/direct/free_streaming.hpp"
#include "physics/variables.hpp"

namespace darkdecay {

/// The response of all the streaming species together at each knot, in units of Medium::streaming.
///
/// Their size goes as the square of the knots, so they are held for one window of knots at a time, which all
/// the modes must pass before the next is made. Where a window ends changes no result.
class MarchResponses {
 public:
  /// Makes the first window. Each holds about so many `bytes`, unless that would keep threads waiting or
  /// pass the precision's limit.
  MarchResponses(const FreeStreaming& streaming, Probe probe, WavenumberRange range, std::size_t bytes,
                 const Executor& executor);

  /// Empty before knot kKnotOrder - 1, and outside the window.
  const Response& at(std::size_t knot) const { return responses_[knot]; }
  /// Whether a march may go on towards that knot.
  bool reaches(std::size_t knot) const { return knot < end_ || end_ == responses_.size(); }
  bool is_whole() const { return begin_ == 0 && end_ == responses_.size(); }
  /// Moves on to the next window, or from the last back to the first.
  void advance();

 private:
  const FreeStreaming& streaming_;
  Probe probe_;
  WavenumberRange range_;
  std::size_t bytes_;
  const Executor& executor_;
  std::vector<Response> responses_;
  std::size_t begin_ = 0, end_ = 0;
};

/// The stress of the streaming species in one block of modes.
///
/// At the next knot a moment is a known sum over the past, plus known multiples of delta_c and eta at
/// that knot. On the way there those multiples act on the present delta_c and eta, and the rest is
/// interpolated. Nothing is extrapolated, and cold particles follow the CDM exactly.
class StreamingMarch {
 public:
  StreamingMarch(const FreeStreaming& streaming, const MarchResponses& responses, const Lanes& k,
                 InstructionSet set);

  /// Infinite after today.
  double next_knot() const;
  /// Whether the responses' window lets it pass that knot.
  bool can_pass_knot() const { return responses_.reaches(passed_ + 1); }
  /// To be called at next_knot(). `eta` is the change since the start.
  void pass_knot(const Lanes& delta_c, const Lanes& eta);

  /// One a lane.
  const Histories& histories() const { return histories_; }

  static constexpr int kStressChannels = kShear + 1;
  /// The part of each moment that the past fixes.
  using Memory = std::array<Lanes, kStressChannels>;

  template <class V>
  DARKDECAY_INLINE void recall(double log_tau, Memory& memory) const {
#pragma GCC unroll 3
    for (int channel = 0; channel < kStressChannels; ++channel) {
      const Interval& interval = intervals_[channel];
      V rest(interval.differences[kKnotOrder - 1]);
#pragma GCC unroll 6
      for (int i = kKnotOrder - 2; i >= 0; --i)
        rest = V(interval.differences[i]) + (log_tau - nodes_[i]) * rest;
      as<V>(memory.data())[channel] = rest;
    }
  }

  template <class V>
  DARKDECAY_INLINE Stress<V> stress(const Memory& memory, double density, const V& delta_c,
                                    const V& eta) const {
    const auto moment = [&](int channel) __attribute__((always_inline)) {
      return V(memory[channel]) + V(intervals_[channel].cdm) * delta_c + V(intervals_[channel].eta) * eta;
    };
    return {density * moment(kDensity), density * moment(kFlux), density * moment(kShear)};
  }

 private:
  struct Interval {
    Lanes cdm = 0.0, eta = 0.0;
    /// Newton's divided differences of the rest. The first is the sum over the past at the next knot.
    std::array<Lanes, kKnotOrder> differences{};
  };
  struct Knot {
    Lanes delta_c, eta;
    std::array<Lanes, kStressChannels> moments;
  };

  template <class Isa>
  void prepare_interval();

  const FreeStreaming& streaming_;
  const MarchResponses& responses_;
  Lanes k_;
  InstructionSet set_;
  std::vector<Column> columns_;
  Histories histories_;
  std::size_t passed_ = 0;
  std::array<Knot, kKnotOrder> latest_;  ///< By their numbers, modulo its size.
  std::array<Interval, kStressChannels> intervals_;
  std::array<double, kKnotOrder> nodes_{};
};

}  // namespace darkdecay
