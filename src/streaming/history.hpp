// The pasts of modes, on which the moments of free-streaming particles depend.
#pragma once

#include <algorithm>
#include <array>

#include "numerics/lane_buffer.hpp"

namespace darkdecay {

/// A mode's past is the piecewise polynomial in ln tau through this many knots at a time.
inline constexpr int kKnotOrder = 6;

/// A mode's delta_c, and the change in its eta, at the knots.
struct History {
  enum Source : int { kCdm, kEta, kSources };

  /// Either may be read from a pack before its first knot, and is finite there.
  std::array<const double*, kSources> sources;
};

/// Those of several modes, in one block of memory.
class Histories {
 public:
  /// They are left unset.
  Histories(std::size_t modes, std::size_t knots)
      : modes_(modes), knots_(knots), packs_(1 + modes * length()) {
    packs_[0] = 0.0;
  }

  std::size_t knots() const { return knots_; }
  History operator[](std::size_t mode) const {
    return {{of(mode)->data(), of(mode)[lane_packs(knots_)].data()}};
  }
  double& at(std::size_t mode, History::Source source, std::size_t knot) {
    return of(mode)[source * lane_packs(knots_)].data()[knot];
  }

  /// The packs of one mode, and their number.
  Lanes* of(std::size_t mode) const { return &packs_[1 + mode * length()]; }
  std::size_t length() const { return History::kSources * lane_packs(knots_); }

  void zero() { std::fill(of(0), of(modes_), Lanes(0.0)); }
  /// Sets those from that mode on to the others', which have as many knots.
  void set(std::size_t first_mode, const Histories& others) {
    std::copy(others.of(0), others.of(others.modes_), of(first_mode));
  }

 private:
  std::size_t modes_, knots_;
  LaneBuffer packs_;
};

/// The first knot of so many packs that end with the last one. It may be negative. The latest knots take by
/// far the most work, and so share one pack.
inline std::ptrdiff_t first_knot_of(std::size_t packs, std::size_t knots) {
  return static_cast<std::ptrdiff_t>(knots) - static_cast<std::ptrdiff_t>(packs * kLanes);
}

}  // namespace darkdecay
