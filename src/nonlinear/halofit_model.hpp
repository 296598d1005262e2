// Halofit on a solved spectrum.
#pragma once

#include <utility>

#include "nonlinear/halofit.hpp"
#include "nonlinear/linear_matter.hpp"
#include "nonlinear/nonlinear_model.hpp"
#include "numerics/memo.hpp"

namespace darkdecay {

/// P_cb has a fit of its own, with no neutrino terms. The Weyl potential takes all matter's.
class HalofitModel final : public NonlinearModel {
 public:
  explicit HalofitModel(const LinearMatter& linear);

  std::vector<double> boost(const SpectrumPoints& points, double z, Field field,
                            Ripple ripple) const override;
  /// 1 / R, where the variance under the filter exp(-k^2 R^2) is 1.
  std::optional<double> nonlinear_wavenumber(double z, Field field) const override;
  /// That is where the linear spectrum is cut off near the nonlinear scale, and the fit fades.
  bool is_sensitive(double z) const override;
  void warn(const Contents& contents, std::vector<std::string>& warnings) const override;

 private:
  std::shared_ptr<const Halofit> at(double z, Field field) const;
  void warn_of_cutoff(const Contents& contents, std::vector<std::string>& warnings) const;

  LinearMatter linear_;
  Memo<std::pair<double, Field>, Halofit> fits_;
};

}  // namespace darkdecay
