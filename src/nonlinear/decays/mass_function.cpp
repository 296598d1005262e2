#include "nonlinear/decays/mass_function.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "nonlinear/soft_limit.hpp"
#include "nonlinear/solar_mass.hpp"
#include "numerics/increasing_root.hpp"
#include "species/constants.hpp"

namespace darkdecay {
namespace {

/// The share of the mass in haloes, for a unit of ln sigma: Tinker et al. (2008), eqs. 3 and 5 to 8, at an
/// overdensity of 200. As they advise, it stops evolving at z = 2.5.
double tinker(double sigma, double z) {
  const double growth = 1 + soft_min(z, 2.5, 0.5);
  const double alpha = std::pow(10, -std::pow(0.75 / std::log10(200.0 / 75), 1.2));
  const double A = 0.186 * std::pow(growth, -0.14), a = 1.47 * std::pow(growth, -0.06);
  const double b = 2.57 * std::pow(growth, -alpha), c = 1.19;
  return A * (std::pow(sigma / b, -a) + 1) * std::exp(-c / (sigma * sigma));
}

double volume(double ln_radius) { return 4 * std::numbers::pi / 3 * std::exp(3 * ln_radius); }

}  // namespace

double MassFunction::ln_mass(double ln_radius) const {
  const HaloShell edge = haloes_.halo(ln_radius).back();
  const double initial =
      volume(ln_radius) * haloes_.twin_density() / units::kDensityPerOmega * kSolarMassesPerOmega;
  // A halo that has thinned out reaches its overdensity at a smaller radius.
  const double thinning = edge.kept / std::pow(edge.widening, 3) / haloes_.shares().all();
  return std::log(initial * edge.kept) + haloes_.constants().mass_slope * std::log(thinning);
}

HaloCensus MassFunction::operator()(double mass) const {
  constexpr double kStep = 1e-3;
  const RootSearch search{.guess = std::log(mass / 1.6e11) / 3,
                          .slope = 3,
                          .lowest = SigmaTable::kFirstLnR,
                          .highest = SigmaTable::kLastLnR,
                          .tolerance = 1e-11};
  const std::optional<double> ln_radius =
      increasing_root([&](double x) { return ln_mass(x) - std::log(mass); }, search);
  if (!ln_radius) return {};  // It would take a region near the horizon's size.
  const double stretch = (ln_mass(*ln_radius + kStep) - ln_mass(*ln_radius - kStep)) / (2 * kStep);
  const CollapseVariance variance = haloes_.variance(*ln_radius);
  const double kept = haloes_.halo(*ln_radius).back().kept, cold = haloes_.shares().cold;
  const double born = haloes_.product_rest_mass();
  return {.density = tinker(variance.sigma, z_) * variance.slope / stretch / volume(*ln_radius),
          .kept_products = born > 0 ? std::clamp((kept - cold) / born, 0.0, 1.0) : 0,
          .cold_share = cold / kept};
}

}  // namespace darkdecay
