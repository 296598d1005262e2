// The number of haloes of each mass, and what they are made of. A mass is M_200m in solar masses: that within
// the sphere of 200 times the model's own mean density of matter.
#pragma once

#include "nonlinear/decays/halo_population.hpp"

namespace darkdecay {

struct HaloCensus {
  double density = 0;        ///< dn / dln M, in 1/Mpc^3.
  double kept_products = 0;  ///< The share of the products born in their matter that these haloes hold.
  double cold_share = 1;     ///< Of their mass.
};

class MassFunction {
 public:
  static constexpr double kLightest = 1e6, kHeaviest = 1e17;

  /// The haloes must outlive it.
  MassFunction(const HaloPopulation& haloes, double z) : haloes_(haloes), z_(z) {}

  HaloCensus operator()(double mass) const;

 private:
  /// What is left of the halo that collapsed from a region of that radius, in Mpc.
  double ln_mass(double ln_radius) const;

  const HaloPopulation& haloes_;
  double z_;
};

}  // namespace darkdecay
