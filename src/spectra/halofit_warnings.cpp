#include "spectra/halofit_warnings.hpp"

#include <cmath>

#include "background/message.hpp"

namespace darkdecay {

void warn_of_calibration(const Background& background, std::vector<std::string>& warnings) {
  constexpr double kMostRelicFraction = 0.1;  // Twice the highest in Bird et al.'s simulations.
  const std::optional<Decay>& decay = background.cosmology().decay;
  if (decay && decay->rate > 0 && decay->omega_parent > 0) {
    warnings.emplace_back(
        "non_linear = halofit is not calibrated for decaying dark matter; it is applied to this model's "
        "linear spectrum");
  } else if (relic_fraction(background, 1) > kMostRelicFraction) {
    warnings.emplace_back(
        "non_linear = halofit is not calibrated for relics that are over a tenth of the matter");
  }
}

void warn_of_extrapolation(const MatterPower& matter, const Contents& contents, double last_k,
                           std::vector<std::string>& warnings) {
  constexpr double kNegligible = 5e-3;  // Of P(k).
  for (const double z : contents.redshifts) {
    const std::optional<NonlinearScale> scale = matter.halofit(z, Field::matter)->scale();
    if (!scale || scale->wavenumber < last_k) continue;
    const double amplification = matter.nonlinear_amplification({&contents.k_max, 1}, z).front();
    if (std::abs(amplification * amplification - 1) < kNegligible) continue;
    warnings.push_back(message("non_linear = halofit: at z = ", z, " the nonlinear scale is near ",
                               std::round(scale->wavenumber),
                               "/Mpc, but the linear spectrum is extrapolated past ", last_k,
                               "/Mpc; raise P_k_max_1/Mpc to solve more of it"));
    return;
  }
}

void warn_of_cutoff(const MatterPower& matter, const Contents& contents, double last_k,
                    std::vector<std::string>& warnings) {
  for (const double z : contents.redshifts) {
    const auto fit = matter.halofit(z, Field::matter);
    const std::optional<NonlinearScale> scale = fit->scale();
    if (!scale || scale->wavenumber >= last_k || fit->weight() == 1) continue;
    warnings.push_back(message("non_linear = halofit does not hold at z = ", z,
                               ", where the linear spectrum is cut off near the nonlinear scale; ",
                               std::floor(100 * fit->weight()), "% of its correction is applied"));
    return;
  }
}

}  // namespace darkdecay
