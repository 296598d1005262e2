// Who is born when, and how fast: all that the decays' response knows of the dark sector.
#pragma once

#include <functional>
#include <vector>

#include "background/background.hpp"

namespace darkdecay {

/// Massive products that leave with one speed.
struct Kick {
  double mass = 0;   ///< A decay's, over the parent's. What all kicks leave of 1 is radiated.
  double speed = 0;  ///< p / m
};

/// One way in which cold matter turns into products.
struct BirthChannel {
  /// a^3 rho of the parents that have decayed by a scale factor.
  std::function<double(double a)> decayed;
  std::vector<Kick> kicks;

  double rest_mass() const;
};

/// Empty if nothing decays.
std::vector<BirthChannel> birth_channels(const Background& background);

}  // namespace darkdecay
