// The thermal history without reionisation.
#pragma once

#include <vector>

#include "background/background.hpp"
#include "numerics/uniform_curve.hpp"
#include "thermal/plasma.hpp"

namespace darkdecay {

class Recombination {
 public:
  /// `refinement` divides every step; it serves tests of convergence.
  Recombination(const Background& background, const ThermalHistory& history, double refinement = 1);

  const PlasmaComposition& plasma() const { return plasma_; }

  /// For ln a <= 0.
  GasState at(double ln_a) const;
  /// The integral of kappa' / R to today.
  double drag_depth(double ln_a) const;

  /// ln a at the peak of the visibility function, which reionisation does not move.
  double visibility_peak() const { return visibility_peak_; }
  /// ln a at the nodes before today, which resolve every feature.
  std::vector<double> nodes() const;

 private:
  /// A node's index as a smooth function of ln a, and its derivative.
  struct GridPlace {
    double index, density;
  };
  GridPlace place(double ln_a) const;
  void lay_out_grid();
  void integrate_depths(const std::vector<double>& x_e, const std::vector<double>& hubble);
  double find_visibility_peak(const Background& background, const std::vector<double>& x_e) const;

  PlasmaComposition plasma_;
  double refinement_, ln_temperature_today_, index_offset_ = 0, visibility_peak_ = 0;
  std::vector<double> ln_a_, a_, step_;  ///< At the nodes; step is dln a / dindex.
  UniformCurve x_e_, warmth_, optical_depth_, drag_depth_;
};

}  // namespace darkdecay
