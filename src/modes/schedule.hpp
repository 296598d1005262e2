// When a block of modes changes approximation, and how long its steps are. Both follow from the
// background alone and vary continuously with it, so the results are smooth in the parameters.
#pragma once

#include <vector>

#include "modes/equations.hpp"
#include "modes/mode_solver.hpp"

namespace darkdecay {

class Schedule {
 public:
  enum class What { plasma, multipoles, neutrinos, dark_energy };
  struct Switch {
    double time;
    What what;
    PlasmaRegime regime = PlasmaRegime::tight;
    int l_max = 0, polarisation_l_max = 0;
  };

  Schedule(const ModeContext& context, double lowest_k, double highest_k, double start, SoundWaves waves);

  /// Puts the species in their first regimes.
  void prepare(Equations& equations) const;
  double longest_step(double tau, const Equations& equations) const;

  double start;
  std::vector<Switch> switches;  ///< In order of time.

 private:
  void plan_plasma(double lowest_k, SoundWaves waves);
  void plan_long_hierarchies(double release, double end);

  const ModeContext& context_;
  double highest_k_;
  double late_drag_ = 0;  ///< 0 to 1: how much the drag that reionisation restores moves the baryons.
  Plasma plasma_;
  MasslessNeutrinos neutrinos_;
  DarkEnergy dark_energy_;
};

}  // namespace darkdecay
