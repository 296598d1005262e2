// The products' birth from the cold particles.
#pragma once

#include <vector>

#include "background/background.hpp"
#include "nbody/initial_conditions.hpp"
#include "nonlinear/decays/births.hpp"

namespace darkdecay::nbody {

/// Masses are shares of all the matter before any decay.
class Births {
 public:
  /// Every cold particle will have given birth by `last_a`.
  Births(const Background& background, const Box& box, double last_a);

  double cold_mass(double a) const { return 1 - decayed(a); }
  double product_mass(double a) const { return decayed(a) * rest_mass_; }

  /// Adds the products born after the last call and up to a, where they have flown to by then.
  void add(double a, const Particles& cold, Particles& products);

 private:
  double decayed(double a) const;

  const Background& background_;
  BirthChannel channel_;  ///< Empty if nothing decays.
  Box box_;
  double last_a_, previous_a_ = 0;
  double rest_mass_ = 0;        ///< Of a decay's products, over the parent's.
  std::vector<double> kicks_;   ///< Each massive line's p / m, in cells times H0.
  std::vector<double> masses_;  ///< The rest mass of each and of those before it.
};

}  // namespace darkdecay::nbody
