#include "matter/matter_power.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "darkdecay/errors.hpp"

namespace darkdecay {
MatterPower::MatterPower(const TransferSlices& slices, const Background& background,
                         const Primordial& primordial, std::unique_ptr<const NonlinearModel> nonlinear)
    : slices_(slices), background_(background), primordial_(primordial), nonlinear_(std::move(nonlinear)) {}

DimensionlessPower MatterPower::power_of(const TransferSlice& slice, Field field) const {
  return [this, curve = slice.curve(field)](double ln_k) mutable {
    const double k = std::exp(ln_k), transfer = curve(ln_k, k * k);
    return transfer * transfer * primordial_.power(k);
  };
}

std::vector<double> MatterPower::power(std::span<const double> k, double z, Field field,
                                       Regime regime) const {
  const auto slice = slices_.at(z, Ripple::include);
  const SpectrumPoints points(k, primordial_);
  std::vector<double> result = regime == Regime::nonlinear
                                   ? nonlinear_->boost(points, z, field, Ripple::include)
                                   : std::vector<double>(k.size(), 1);
  TransferSlice::Curve transfer = slice->curve(field);
  for (std::size_t i = 0; i < k.size(); ++i) {
    const double reduced = transfer(points.ln_k[i], k[i] * k[i]) / k[i];
    result[i] *= 2 * std::numbers::pi * std::numbers::pi * points.primordial[i] / k[i] * reduced * reduced;
    if (!std::isfinite(result[i])) throw SolverError("the matter power spectrum is not finite");
  }
  return result;
}

Variance MatterPower::variance(double radius, double z, Field field) const {
  return top_hat_variance(power_of(*slices_.at(z, Ripple::omit), field), radius, slices_.k_max());
}

ForestParameters MatterPower::forest() const {
  return forest_parameters(power_of(*slices_.cold_at(kForestRedshift), Field::cdm_baryons),
                           forest_pivot(background_));
}

}  // namespace darkdecay
