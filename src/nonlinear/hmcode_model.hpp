// HMcode on a solved spectrum.
#pragma once

#include "nonlinear/hmcode.hpp"
#include "nonlinear/linear_matter.hpp"
#include "nonlinear/nonlinear_model.hpp"
#include "numerics/memo.hpp"

namespace darkdecay {

/// It was fitted to the power of all matter. Every field takes that boost, as in CAMB.
class HmcodeModel final : public NonlinearModel {
 public:
  HmcodeModel(const LinearMatter& linear, const NonlinearSettings& settings);

  std::vector<double> boost(const SpectrumPoints& points, double z, Field field,
                            Ripple ripple) const override;
  /// 1 / R, where the cold matter's sigma(R) is delta_c.
  std::optional<double> nonlinear_wavenumber(double z, Field field) const override;
  /// Where all the baryons have become stars, with feedback.
  std::optional<double> kink_redshift() const override;
  void warn(const Contents& contents, std::vector<std::string>& warnings) const override;

 private:
  std::shared_ptr<const Hmcode> at(double z) const;
  HmcodeCosmology cosmology_at(double z) const;

  LinearMatter linear_;
  NonlinearSettings settings_;
  HaloGrowth growth_, lambda_growth_;
  SampledPower primordial_, broadband_;
  Memo<double, Hmcode> fits_;
};

}  // namespace darkdecay
