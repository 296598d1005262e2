// The integral equations of Lee, Bencke, Kamionkowski & Bernal for l = 0, 1 and 2, as a Volterra system.
// A shell born at tau_q, with A = (h' + 6 eta') / 2, B = eta' and L = dln f / dln q, has
//
//   Psi_l = delta_c j_l + (B j_l + A j_l'') / aH  at birth  -  L int dtau' (B j_l + A j_l''),
//
// with the kernels at k chi(tau', tau). A thermal relic has the last term alone. Summed over shells this
// is linear in the past of delta_c and eta, with weights that this class works out for all k at once.
#pragma once

#include <memory>
#include <optional>

#include "methods/direct/beams.hpp"
#include "methods/direct/knots.hpp"
#include "numerics/lagrange.hpp"

namespace darkdecay {

struct WavenumberRange {
  double lowest, highest;
};

class FreeStreaming {
 public:
  /// `medium` must outlive this.
  FreeStreaming(Background background, const MediumTable& medium, const Precision& precision,
                const std::vector<double>& knots, WavenumberRange range, InstructionSet set);

  /// The first `channels` moments of `probe` at time tau, in units of `unit`, as functions of the first
  /// `knot_count` knots. Those must reach tau.
  Response response(double tau, std::size_t knot_count, const Probe& probe, int channels, double unit,
                    WavenumberRange range) const;

  Column column(double k) const { return {k, step_}; }
  const std::vector<double>& knots() const { return knots_; }
  /// Interpolation between the knots, in ln tau.
  const Lagrange<kKnotOrder>& past() const { return past_; }
  const Background& background() const { return background_; }
  const MediumTable& medium() const { return medium_; }
  const Precision& precision() const { return precision_; }
  const DecayHistory& history() const { return background_.decay_history(); }

 private:
  Background background_;
  const MediumTable& medium_;
  Precision precision_;
  std::vector<double> knots_;
  Lagrange<kKnotOrder> past_;
  InstructionSet set_;
  double step_, highest_k_;
  int first_bin_;
  KernelTable kernels_;
};

}  // namespace darkdecay
