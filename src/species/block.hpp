// What a species is handed in one block of modes, and what it must answer.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <utility>

#include "model/precision.hpp"
#include "physics/medium.hpp"
#include "physics/variables.hpp"

namespace darkdecay {

/// The modes that are marched together, and the scales that decide their approximations.
struct Block {
  const Precision& precision;
  const MediumTable& medium;  ///< To plan with. It may be that of a neighbouring model.
  double lowest_k, highest_k;
  double start, recombination, today;
  std::optional<Transition> reionisation;  ///< Of hydrogen.
  double requested_k;                      ///< That of the last multipole that is asked for, and...
  double cmb_k;                            ///< ...the highest of the line of sight; 0 without one.
  double damped_k;                         ///< Past here sound waves may be removed early.
  /// Samples a unit of time that resolve the visibility.
  std::function<double(double tau)> visibility_density;
};

/// One time on the way.
template <class V>
struct Instant {
  double tau, log_tau;
  const Medium& m;
  const Wavenumbers<V>& k;
};

/// The adiabatic growing mode for eta = 1, to lowest order in k tau: Ma & Bertschinger (1995), eq. 96.
struct Adiabatic {
  Lanes x2;               ///< (k^2 - 3K) tau^2
  Lanes delta, theta;     ///< Of the photons.
  double neutrino_share;  ///< R_nu
};

/// What limits the step.
struct Pace {
  double steps = 0;      ///< A unit of time, for accuracy.
  double stiffness = 0;  ///< The fastest decay rate among the variables.
};

using VariableRange = std::pair<int, int>;  ///< From the first to before the second.

/// The base of a species' Modes, with the answers of one that never changes its approximation. It adds
///
///   int size() const;                       // Its variables now, and...
///   int capacity() const;                   // ...at most. They are y, and start at zero.
///   void start(const Instant<Lanes>&, const Adiabatic&, Lanes* y) const;
///   Pace pace(double tau, const Medium&) const;
///   Stress<V> stress(const Instant<V>&, const Metric<V>&, const Stress<V>& others, const V* y, V* dy) const;
///   void derivatives(const Instant<V>&, const Metric<V>&, const V* y, V* dy, V* fields) const;
///
/// Both must be DARKDECAY_INLINE, as must all that they call with a V.
/// stress() knows only alpha and delta_c of the metric, and `others` is that of all before it in the list.
/// If `fields` is not null, derivatives() fills those of ModeField that are its own, and dy is work space.
struct SpeciesModes {
  /// The march stops at this time and calls event(), which must move it on and may change size().
  static double next_event() { return HUGE_VAL; }
  static void event(const Instant<Lanes>& /*now*/, const Lanes* /*fields*/, Lanes* /*y*/) {}

  /// 4 pi G a^2 rho of its radiation that is at rest in the Newtonian gauge, and so not in stress().
  template <class V>
  DARKDECAY_INLINE static V resting(const Instant<V>& /*now*/) {
    return 0.0;
  }

  /// The variables that stress() and the fields read. Ends past size() are cut.
  static std::array<VariableRange, 2> observed() { return {{{0, 1 << 20}, {0, 0}}}; }
};

}  // namespace darkdecay
