#include "nonlinear/fit_warnings.hpp"

#include <cmath>

#include "nonlinear/decays/births.hpp"
#include "nonlinear/relics.hpp"
#include "numerics/message.hpp"

namespace darkdecay {

void warn_of_calibration(std::string_view name, const Background& background,
                         std::vector<std::string>& warnings) {
  constexpr double kMostRelicFraction = 0.1;  // Twice the highest in Bird et al.'s simulations.
  double streaming = 0;
  for (const RelicClustering& relic : relic_clustering(background, 1)) {
    if (relic.coldness < 1) streaming += relic.fraction;
  }
  if (!birth_channels(background).empty()) {
    warnings.push_back(
        message("ddm_nonlinear = naive applies ", name,
                " to this model's linear spectrum. It is not calibrated for decaying dark matter, "
                "and can be wrong even in sign"));
  } else if (background.at(1).products.rho > 0) {
    warnings.push_back(message("non_linear = ", name, " is not calibrated for relics that decay"));
  } else if (streaming > kMostRelicFraction) {
    warnings.push_back(
        message("non_linear = ", name, " is not calibrated for relics that are over a tenth of the matter"));
  }
}

void warn_of_extrapolation(std::string_view name, const NonlinearModel& model, const Contents& contents,
                           const LinearMatter& linear, std::vector<std::string>& warnings) {
  constexpr double kNegligible = 5e-3;  // Of P(k).
  if (!contents.matter_power) return;
  const double last_k = linear.k_trusted();
  const SpectrumPoints end({&contents.k_max, 1}, linear.primordial());
  for (const double z : contents.redshifts) {
    const std::optional<double> scale = model.nonlinear_wavenumber(z, Field::matter);
    if (!scale || *scale < last_k) continue;
    const double boost = model.boost(end, z, Field::matter, Ripple::omit).front();
    if (std::abs(boost - 1) < kNegligible) continue;
    warnings.push_back(message("non_linear = ", name, ": at z = ", z, " the nonlinear scale is near ",
                               std::round(*scale), "/Mpc, but the linear spectrum is extrapolated past ",
                               last_k, "/Mpc; raise P_k_max_1/Mpc to solve more of it"));
    return;
  }
}

}  // namespace darkdecay
