#include "nonlinear/halofit_model.hpp"

#include <cmath>

#include "nonlinear/fit_warnings.hpp"
#include "nonlinear/relics.hpp"
#include "numerics/message.hpp"

namespace darkdecay {
namespace {

constexpr std::size_t kKeptFits = 4096;

Field density_of(Field field) { return field == Field::weyl ? Field::matter : field; }

HalofitCosmology halofit_cosmology(const Background& background, double z, Field field) {
  const BackgroundState state = background.at(1 / (1 + z));
  const double critical = state.hubble * state.hubble;
  return {.h = background.cosmology().h,
          .Omega_m = state.matter() / critical,
          .Omega_k = state.curvature / critical,
          .dark_energy_enthalpy = (state.fluid.rho + state.fluid.p) / critical,
          .neutrino_fraction = field == Field::matter ? hot_fraction(background, state.a) : 0};
}

}  // namespace

HalofitModel::HalofitModel(const LinearMatter& linear) : linear_(linear), fits_(kKeptFits) {}

std::shared_ptr<const Halofit> HalofitModel::at(double z, Field field) const {
  field = density_of(field);
  return fits_.get({z, field}, [&] {
    const DensityTransfer transfer = linear_.transfer(z, field);
    const auto power = [&](double ln_k) {
      const double k = std::exp(ln_k), delta = transfer(k, ln_k);
      return delta * delta * linear_.primordial().power(k);
    };
    return Halofit(power, halofit_cosmology(linear_.background(), z, field));
  });
}

std::vector<double> HalofitModel::boost(const SpectrumPoints& points, double z, Field field,
                                        Ripple ripple) const {
  const auto fit = at(z, field);
  std::vector<double> result = linear_.power(points, z, density_of(field), ripple);
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = fit->ratio(points.k[i], result[i]);
  return result;
}

std::optional<double> HalofitModel::nonlinear_wavenumber(double z, Field field) const {
  const std::optional<NonlinearScale> scale = at(z, field)->scale();
  return scale ? std::optional(scale->wavenumber) : std::nullopt;
}

bool HalofitModel::is_sensitive(double z) const {
  const auto fit = at(z, Field::matter);
  const std::optional<NonlinearScale> scale = fit->scale();
  return scale && scale->wavenumber < linear_.k_trusted() && fit->weight() < 1;
}

void HalofitModel::warn(const Contents& contents, std::vector<std::string>& warnings) const {
  warn_of_calibration("halofit", linear_.background(), warnings);
  warn_of_extrapolation("halofit", *this, contents, linear_, warnings);
  if (contents.matter_power) warn_of_cutoff(contents, warnings);
}

void HalofitModel::warn_of_cutoff(const Contents& contents, std::vector<std::string>& warnings) const {
  for (const double z : contents.redshifts) {
    if (!is_sensitive(z)) continue;
    warnings.push_back(message("non_linear = halofit does not hold at z = ", z,
                               ", where the linear spectrum is cut off near the nonlinear scale; ",
                               std::floor(100 * at(z, Field::matter)->weight()),
                               "% of its correction is applied"));
    return;
  }
}

}  // namespace darkdecay
