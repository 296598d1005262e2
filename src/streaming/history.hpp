// The pasts of modes, on which the moments of free-streaming particles depend.
#pragma once

#include <algorithm>

#include "numerics/lane_buffer.hpp"

namespace darkdecay {

/// A mode's past is the piecewise polynomial in ln tau through this many knots at a time.
inline constexpr int kKnotOrder = 6;

/// A mode's delta_c, and the change in its eta, at the knots: [pack of knots][source].
struct History {
  enum Source : int { kCdm, kEta, kSources };

  /// The packs that so many knots take.
  static std::size_t length(std::size_t knots) { return lane_packs(knots) * kSources; }
  template <class Packs>
  static auto& at(Packs* history, Source source, std::size_t knot) {
    return history[knot / kLanes * kSources + source].data()[knot % kLanes];
  }
};

/// Those of several modes, in one block of memory.
class Histories {
 public:
  /// They are left unset.
  Histories(std::size_t modes, std::size_t knots)
      : modes_(modes), knots_(knots), packs_(modes * History::length(knots)) {}

  std::size_t knots() const { return knots_; }
  Lanes* operator[](std::size_t mode) { return &packs_[mode * History::length(knots_)]; }
  const Lanes* operator[](std::size_t mode) const { return &packs_[mode * History::length(knots_)]; }

  void zero() { std::fill((*this)[0], (*this)[modes_], Lanes(0.0)); }
  /// Sets those from that mode on to the others', which have as many knots.
  void set(std::size_t first_mode, const Histories& others) {
    std::copy(others[0], others[others.modes_], (*this)[first_mode]);
  }

 private:
  std::size_t modes_, knots_;
  LaneBuffer packs_;
};

}  // namespace darkdecay
