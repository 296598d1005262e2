// Which thermal relics are neutrinos to a model of nonlinear structure, and which are cold matter.
#pragma once

#include <vector>

#include "background/background.hpp"

namespace darkdecay {

/// One relic at one time.
struct RelicClustering {
  double density = 0;
  double fraction = 0;                   ///< Of the matter, with the relics as if they were always at rest.
  double free_streaming_wavenumber = 0;  ///< sqrt(4 pi G rho_m) a / v, for its typical speed v; in 1/Mpc.
  double coldness = 0;  ///< 0 if it streams out of the nonlinear scale, 1 if it clusters there.

  /// Roughly, its density contrast over the cold matter's (Ringwald and Wong 2004).
  double response(double k) const {
    const double root = free_streaming_wavenumber / (free_streaming_wavenumber + k);
    return root * root;
  }
};

std::vector<RelicClustering> relic_clustering(const Background& background, double a);

/// The fits' f_nu: the share of the matter that is in relics, less their coldness.
double hot_fraction(const Background& background, double a);

/// The matter's density with the relics as if they were always at rest, as in an N-body simulation.
double matter_at_rest(const Background& background, const BackgroundState& state);

}  // namespace darkdecay
