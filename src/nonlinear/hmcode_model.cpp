#include "nonlinear/hmcode_model.hpp"

#include <cmath>
#include <limits>

#include "nonlinear/fit_warnings.hpp"
#include "nonlinear/no_wiggle.hpp"
#include "nonlinear/relics.hpp"
#include "nonlinear/solar_mass.hpp"
#include "species/constants.hpp"

namespace darkdecay {
namespace {

constexpr std::size_t kKeptFits = 1024;  ///< About 8 MB.

double comoving_omega_m(const Background& background, double a) {
  return matter_at_rest(background, background.at(a)) * a * a * a / units::kDensityPerOmega;
}

}  // namespace

HmcodeModel::HmcodeModel(const LinearMatter& linear, const NonlinearSettings& settings)
    : linear_(linear),
      settings_(settings),
      growth_(linear.background()),
      lambda_growth_(HaloGrowth::with_lambda(growth_.Omega_m(1))),
      primordial_(linear.primordial()),
      broadband_(broadband_shape(
          linear.background().cosmology(),
          comoving_omega_m(linear.background(), linear.background().equality_scale_factor()), primordial_)),
      fits_(kKeptFits) {}

HmcodeCosmology HmcodeModel::cosmology_at(double z) const {
  const Background& background = linear_.background();
  const double a = 1 / (1 + z), omega_m = comoving_omega_m(background, a);
  return {.a = a,
          .h = background.cosmology().h,
          .comoving_density = omega_m * kSolarMassesPerOmega,
          .neutrino_fraction = hot_fraction(background, a),
          .baryon_fraction = background.cosmology().omega_b / omega_m,
          .growth = growth_,
          .lambda_growth = lambda_growth_,
          .instruction_set = linear_.instruction_set()};
}

std::shared_ptr<const Hmcode> HmcodeModel::at(double z) const {
  return fits_.get(z, [&] {
    const HmcodeCosmology cosmology = cosmology_at(z);
    const SampledPower matter(primordial_, linear_.transfer(z, Field::matter));
    const SampledPower cold =
        cosmology.neutrino_fraction == 0 ? matter : SampledPower(primordial_, linear_.cold_transfer(z));
    const HmcodeSpectra spectra{matter, cold, broadband_, linear_.k_max()};
    if (settings_.fit == NonlinearFit::hmcode_2016) {
      return hmcode_2016(spectra, cosmology, settings_.c_min, settings_.eta_0);
    }
    const bool feedback = settings_.fit == NonlinearFit::hmcode_2020_feedback;
    return hmcode_2020(spectra, cosmology,
                       feedback ? std::optional(settings_.log10_heating_temperature) : std::nullopt);
  });
}

std::vector<double> HmcodeModel::boost(const SpectrumPoints& points, double z, Field /*field*/,
                                       Ripple ripple) const {
  const auto fit = at(z);
  std::vector<double> result = linear_.power(points, z, Field::matter, ripple);
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] = result[i] < std::numeric_limits<double>::min()
                    ? 1
                    : fit->ratio(points.k[i], points.ln_k[i], result[i]);
  }
  return result;
}

std::optional<double> HmcodeModel::nonlinear_wavenumber(double z, Field /*field*/) const {
  return at(z)->nonlinear_wavenumber;
}

std::optional<double> HmcodeModel::kink_redshift() const {
  if (settings_.fit != NonlinearFit::hmcode_2020_feedback) return std::nullopt;
  const double z = all_stars_redshift(settings_.log10_heating_temperature, cosmology_at(0).baryon_fraction);
  return z > 0 ? std::optional(z) : std::nullopt;
}

void HmcodeModel::warn(const Contents& contents, std::vector<std::string>& warnings) const {
  warn_of_calibration("hmcode", linear_.background(), warnings);
  warn_of_extrapolation("hmcode", *this, contents, linear_, warnings);
}

}  // namespace darkdecay
