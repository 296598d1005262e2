// The haloes of a universe with decays at one redshift, each beside its counterpart in the stable twin.
#pragma once

#include <span>
#include <vector>

#include "nonlinear/decays/halo_evolution.hpp"
#include "nonlinear/decays/linear_ratios.hpp"
#include "nonlinear/sigma_table.hpp"

namespace darkdecay {

/// What the halo model is given. With no channels, the model is its own twin.
struct DecayingUniverse {
  DecayingUniverse(const LinearMatter& model, const LinearMatter& twin, std::vector<BirthChannel> channels,
                   const ResponseConstants& constants = {});

  LinearMatter model, twin;
  std::vector<BirthChannel> channels;
  ResponseConstants constants;
  std::vector<Retention> retentions;  ///< Of each channel.
  SampledPower primordial;
  double equality_a;
};

/// The r.m.s. linear contrast that decides whether a region collapses.
struct CollapseVariance {
  double sigma = 0;
  double slope = 0;  ///< -dln sigma / dln R, which is positive.
};

/// Haloes are named by ln R, the comoving radius in Mpc of the region that they collapsed from.
class HaloPopulation {
 public:
  /// The universe must outlive it.
  HaloPopulation(const DecayingUniverse& universe, double z);

  const ResponseConstants& constants() const { return constants_; }
  InstructionSet instruction_set() const { return set_; }
  const MassShares& shares() const { return shares_; }
  const LinearRatios& linear() const { return linear_; }
  /// a^3 rho of the twin's matter, less hot relics.
  double twin_density() const { return twin_density_; }
  /// The massive products' rest mass, over the twin's matter.
  double product_rest_mass() const;

  CollapseVariance twin_variance(double ln_radius) const;
  CollapseVariance variance(double ln_radius) const;
  HaloEvolution::Halo halo(double ln_radius) const { return evolution_({&ln_radius, 1}).front(); }
  std::vector<HaloEvolution::Halo> haloes(std::span<const double> ln_radii) const {
    return evolution_(ln_radii);
  }

 private:
  const ResponseConstants& constants_;
  InstructionSet set_;
  double twin_density_;
  std::vector<Cohort> cohorts_;
  MassShares shares_;
  LinearRatios linear_;
  SigmaTable twin_sigma_;
  HaloEvolution evolution_;
};

}  // namespace darkdecay
