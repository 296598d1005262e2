// Nonlinear power with decays: the stable twin's, by halofit or HMcode, times the decays' response.
#pragma once

#include "nonlinear/decays/power_response.hpp"
#include "nonlinear/nonlinear_model.hpp"
#include "numerics/memo.hpp"

namespace darkdecay {

class ResponseModel final : public NonlinearModel {
 public:
  ResponseModel(DecayingUniverse universe, const NonlinearSettings& settings);

  std::vector<double> boost(const SpectrumPoints& points, double z, Field field,
                            Ripple ripple) const override;
  /// By the fit's measure, on the decays' own linear spectrum.
  std::optional<double> nonlinear_wavenumber(double z, Field field) const override;
  std::optional<double> kink_redshift() const override { return twin_fit_->kink_redshift(); }
  bool is_sensitive(double z) const override { return twin_fit_->is_sensitive(z); }
  void warn(const Contents& contents, std::vector<std::string>& warnings) const override;

 private:
  DecayingUniverse universe_;
  NonlinearSettings settings_;
  std::unique_ptr<const NonlinearModel> twin_fit_;
  Memo<double, PowerResponse> responses_;
};

}  // namespace darkdecay
