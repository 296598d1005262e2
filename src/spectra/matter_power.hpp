// Power spectra of the matter, and what follows from them. Callers check the ranges of k and z.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "background/background.hpp"
#include "spectra/halofit.hpp"
#include "spectra/transfer_slice.hpp"

namespace darkdecay {

class MatterPower {
 public:
  /// The slices and the background must outlive it.
  MatterPower(const TransferSlices& slices, const Background& background, const Primordial& primordial);

  /// Throws ComputationError if a value is not finite.
  std::vector<double> power(std::span<const double> k, double z, Field field, Regime regime) const;
  /// sqrt(P_nonlinear / P_linear) of all matter.
  std::vector<double> nonlinear_amplification(std::span<const double> k, double z) const;
  /// The Weyl potential takes all matter's.
  std::shared_ptr<const Halofit> halofit(double z, Field field) const;

  /// These leave out the products' ripple.
  Variance variance(double radius, double z, Field field) const;
  double sigma_growth_rate(double radius, double z, Field field) const;
  double growth_factor(double k, double z, Field field) const;
  double growth_rate(double k, double z, Field field) const;

 private:
  double smooth_transfer(double k, double z, Field field) const;
  DimensionlessPower smooth_power(double z, Field field) const;

  const TransferSlices& slices_;
  const Background& background_;
  Primordial primordial_;
  Memo<std::pair<double, Field>, Halofit> halofits_;
};

/// The relics' share of the matter at that time, with their density as if they were always cold.
double relic_fraction(const Background& background, double a);

}  // namespace darkdecay
