// The integral equations of Lee, Bencke, Kamionkowski & Bernal for l = 0, 1 and 2, as a Volterra system.
// A shell born at tau_q, with A = (h' + 6 eta') / 2, B = eta' and L = dln f / dln q, has
//
//   Psi_l = delta_c j_l + (B j_l + A j_l'') / aH  at birth  -  L int dtau' (B j_l + A j_l''),
//
// with the kernels at k chi(tau', tau). A relic has the last term alone. Summed over shells this is linear
// in the past of delta_c and eta, with weights that this class works out for all k at once.
#pragma once

#include <span>
#include <vector>

#include "model/precision.hpp"
#include "numerics/lagrange.hpp"
#include "streaming/beam.hpp"
#include "streaming/curved_kernels.hpp"

namespace darkdecay {

struct WavenumberRange {
  double lowest, highest;
  /// The paths are summed for waves this short. The last mode jumps as a block is added, but this need not.
  double resolved = highest;
};

/// A time in the past of the particles' paths.
struct PathNode {
  double tau, weight;
  double gap;     ///< To the later node before it.
  double before;  ///< To the end, to full precision.
  double log_tau, log_gap;
};

/// The trapezoid rule in y, where tau' = tau / (1 + exp(-y)). It is even in ln tau' in the far past and in
/// ln(tau - tau') in the near past, so it resolves the kernels at every k. Within the time `shortest` of the
/// end nothing varies, and a double-exponential stretch closes the rule.
class PathRule {
 public:
  PathRule(double tau, double shortest, double step);

  /// Latest first.
  std::vector<PathNode> nodes(double earliest) const;
  /// The place among them of a time so long before the end, which is near `guess`.
  double place(double before, double guess) const;

 private:
  double tau_, step_, stretch_start_;
  int first_;
};

/// The moments that are wanted: the first `channels` at time tau, in units of `unit`, as functions of the
/// first `knot_count` knots. Those must reach tau.
struct Observation {
  double tau;
  std::size_t knot_count;
  int channels;
  double unit;
  WavenumberRange range;
  bool is_whole =
      false;  ///< Whether the Response must hold every knot and column, so that more can be added.
};

class Paths {
 public:
  /// `medium` must outlive this.
  Paths(const MediumTable& medium, const Precision& precision, const std::vector<double>& knots,
        WavenumberRange range, InstructionSet set);

  /// It refers to this.
  Response response(const Observation& wanted, std::span<const Beam> beams) const;

  /// The times at which to sum the paths of those beams that end at tau. A beam that is a small part of
  /// `unit` need not be followed as closely to the end.
  PathRule rule(double tau, std::span<const Beam> beams, double unit = 0) const;
  /// The same for particles with that greatest speed and shortest life, in conformal time.
  PathRule rule(double tau, double speed, double life, double sharpness) const;
  /// The bins of the distances, which are at chi = exp((first_bin + i) step).
  double step() const { return step_; }
  int first_bin() const { return first_bin_; }
  int bins(double tau) const;

  Column column(double k) const { return {k, step_}; }
  const std::vector<double>& knots() const { return knots_; }
  /// Interpolation between the knots, in ln tau.
  const Lagrange<kKnotOrder>& past() const { return past_; }
  const MediumTable& medium() const { return medium_; }
  const Precision& precision() const { return precision_; }
  InstructionSet instruction_set() const { return set_; }

 private:
  double shortest_time(double speed) const;

  const MediumTable& medium_;
  Precision precision_;
  std::vector<double> knots_;
  Lagrange<kKnotOrder> past_;
  InstructionSet set_;
  double step_, highest_k_;
  int first_bin_;
  KernelTable kernels_;
  CurvedKernels curved_;
};

}  // namespace darkdecay
