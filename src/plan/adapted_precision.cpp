// Each rule here follows from a scaling of the physics, which its comment gives, or from what is asked for.
#include "plan/adapted_precision.hpp"

#include <algorithm>
#include <cmath>

#include "model/refinement.hpp"
#include "numerics/quadrature.hpp"
#include "numerics/smooth_step.hpp"
#include "plan/tuned_precision.hpp"

namespace darkdecay {
namespace {

/// The table of coefficients must resolve reionisation's steps, however brief.
void resolve_reionisation(Precision& precision, const Reionisation& steps) {
  precision.medium_step *= std::min(1.0, std::min(steps.width, steps.helium_width) / 0.35);
}

/// Reionisation's polarisation has a power in proportion to the square of its depth, and its errors fall as
/// about the fourth power of these settings.
void follow_reionisation(Precision& precision, double depth) {
  const double factor = std::sqrt(excess(depth, 0.1));
  for (double* range : {&precision.reionisation_l_max, &precision.reionisation_polarisation_l_max,
                        &precision.reionisation_k_tau, &precision.photon_free_k_tau})
    *range *= factor;
}

/// Births a unit of ln a go as 1 / H, which is steep if negative dark energy is about to halt the expansion.
void resolve_births(Precision& precision, const BackgroundState& today) {
  precision.birth_step /= std::min(excess(std::abs(today.hubble_slope), 7), 6.0);
}

/// Phantom dark energy that has long ruled crowds its rise into a short last stretch of conformal time.
void resolve_phantom(Precision& precision, const BackgroundState& today) {
  const double pace = today.hubble_slope * today.hubble * today.tau;  // dln H / dln tau
  const double factor = std::min(excess(std::max(0.0, pace), 25), 3.0);
  precision.medium_step /= factor;
  precision.limber_k *= factor;  // The late sources are sampled in proportion.
}

/// The PPF variable lags where its rate is capped. The error falls as the square of the cap, and builds up
/// for as many e-folds as the dark energy's enthalpy rivals the rest.
void follow_dark_energy(Precision& precision, const Background& background) {
  constexpr int kEfolds = 7;
  constexpr double kUsualWeight = 0.5;
  double weight = 0;
  for (int i = 0; i < kEfolds; ++i) {
    const BackgroundState state = background.at(std::exp(-0.5 - i));
    const double enthalpy = std::abs(state.fluid.rho + state.fluid.p);
    weight += enthalpy / std::hypot(state.matter() + state.radiation(), enthalpy / 3);
  }
  precision.ppf_relaxation *= std::sqrt(excess(weight, kUsualWeight));
}

/// Down the damping tail the lensed spectra come to go as the lenses' power, whose own tolerance is about
/// four times theirs.
void resolve_nonlinear_lenses(Precision& precision, const Request& request) {
  precision.halofit_roughness /= 1 + 3 * smooth_step(static_cast<double>(request.l_max), 3000, 6000);
}

/// Lensing's first zone must hold the light cone at last scattering, within which all the sharp correlations
/// lie. The zones hold still for usual angles, so that nearby models share them.
void follow_light_cone(Precision& precision, const Background& background, double recombination_z) {
  constexpr double kUsualRadius = 0.023;  // In radians. Planck's is 0.020.
  const double radius =
      background.conformal_time(1 / (1 + recombination_z)) / background.transverse_distance(recombination_z);
  precision.zone_widening =
      std::min(precision.zone_widening * std::max(1.0, radius / kUsualRadius), kWidestZones);
}

void resolve_species(Precision& precision, const Request& request) {
  // A streaming species' own density and velocity are sums that nearly cancel on small scales, so errors
  // that the total matter does not feel are a large part of them.
  if (request.density_transfer || request.velocity_transfer) {
    precision.forgotten_share = 0;
    precision.knot_step *= 0.4;
    precision.longest_knot_step *= 0.4;
    precision.path_step /= 2;
    precision.thermal_step /= 2;
  }
  if (request.velocity_transfer) {
    precision.taper *= 1.6;
    precision.thermal_step /= 2;
  }
  // A Newtonian velocity is what remains of the synchronous one and the CDM's, which nearly cancel too.
  if (request.velocity_transfer && request.gauge == Gauge::newtonian) {
    precision.knot_step /= 2;
    precision.longest_knot_step /= 2;
  }
  // Synchronous velocities are relative to the CDM's: small remainders that go as k^4 on large scales, and
  // in which the radiation's last oscillations show.
  if (request.velocity_transfer && request.gauge == Gauge::synchronous) {
    precision.log_k_step /= 2;
    precision.log_time_step /= 2;
    precision.neutrino_fade_k_tau *= 6;
    precision.neutrino_l_max *= 5;
    precision.photon_l_max *= 6;
    precision.photon_free_k_tau *= 2;
    precision.radiation_k_tau = precision.neutrino_fade_k_tau;
  }
}

}  // namespace

double silk_wavenumber(const Background& background, const Thermodynamics& thermodynamics) {
  const Quadrature rule = gauss_legendre(24, 0, 1 / (1 + thermodynamics.recombination_redshift()));
  double length_squared = 0;
  for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
    const BackgroundState state = background.at(rule.nodes[i]);
    const double r = 0.75 * state.baryons / state.photons;
    length_squared += rule.weights[i] / (state.a * state.a * state.hubble) * (r * r + 16. / 15 * (1 + r)) /
                      (6 * thermodynamics.at(state.a).opacity * (1 + r) * (1 + r));
  }
  return 1 / std::sqrt(length_squared);
}

Precision adapted_precision(const Model& model, const Background& background,
                            const Thermodynamics& thermodynamics) {
  Precision precision = tuned_precision(model, background, thermodynamics);
  if (model.thermal.reionisation.enabled) {
    resolve_reionisation(precision, model.thermal.reionisation);
    follow_reionisation(precision, thermodynamics.reionisation_optical_depth());
  }
  const BackgroundState today = background.at(1);
  resolve_births(precision, today);
  resolve_phantom(precision, today);
  follow_dark_energy(precision, background);
  resolve_nonlinear_lenses(precision, model.request);
  follow_light_cone(precision, background, thermodynamics.recombination_redshift());
  resolve_species(precision, model.request);
  return refined(precision, {});  // That keeps the hierarchies within their limit.
}

}  // namespace darkdecay
