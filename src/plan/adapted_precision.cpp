#include "plan/adapted_precision.hpp"

#include <algorithm>
#include <cmath>

#include "model/refinement.hpp"
#include "numerics/quadrature.hpp"
#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

// The onsets and powers below come from setting `default` beside `high` over the prior (docs/robustness.md).

/// 1 well below `onset`, and x / onset well above it.
double excess(double x, double onset) { return std::pow(1 + std::pow(x / onset, 8), 0.125); }

double recombination_scale_factor(const Thermodynamics& thermodynamics) {
  return 1 / (1 + thermodynamics.recombination_redshift());
}

double silk_multipole(const Background& background, const Thermodynamics& thermodynamics) {
  return silk_wavenumber(background, thermodynamics) *
         background.transverse_distance(thermodynamics.recombination_redshift());
}

double cold_matter(const BackgroundState& state) { return state.baryons + state.cdm + state.parent; }

/// The products' summed momenta over the parent's mass, in the decay that has most; 0 without decays.
double kick_of(const Background& background) {
  double kick = 0;
  for (const Decay& decay : background.cosmology().decays) {
    double own = 0;
    for (const DecayLine& line : decay.lines) own += line.multiplicity * line.momentum;
    kick = std::max(kick, own);
  }
  return kick;
}

/// Of the matter that clusters on the scales of the sound waves.
double baryon_share(const BackgroundState& state, double kick) {
  constexpr double kSlowKick = 0.003;
  const double slow_products = state.products.trace() / (1 + std::pow(kick / kSlowKick, 4));
  return state.baryons / (cold_matter(state) + slow_products);
}

double radiation_share(const BackgroundState& state) {
  return state.radiation() / (state.radiation() + state.matter());
}

/// A factor on the settings that no estimate sees, far from Planck's cosmology.
double safety(const BackgroundState& recombination, double baryons, double depth) {
  const double radiation = radiation_share(recombination);
  const double remoteness = std::max({baryons / 0.25, radiation / 0.33, 0.16 / radiation,
                                      0.75 * recombination.baryons / recombination.photons, depth / 0.15});
  return 1 + 0.3 * smooth_step(remoteness, 1, 1.6);
}

/// With little CDM, the baryons' sound waves are most of the matter's contrast until they are far damped.
void resolve_baryon_waves(Precision& precision, double share) {
  const double depth = std::log(excess(share / (1.01 - share), 0.25));
  precision.baryon_wave_k *= 1 + 0.3 * depth;
  if (share > 0.3) precision.rows_per_mode = 2;  // Readers' splines are cruder than the solver's stencils.
  precision.damped_k *= 1 + 0.2 * depth;
}

/// The signals of reionisation grow with its depth, and so outweigh the primary ones to higher multipoles.
void resolve_reionisation(Precision& precision, const Reionisation& steps, double depth) {
  if (!steps.enabled) return;
  // The table of coefficients must resolve its steps, however brief.
  precision.medium_step *= std::min(1.0, std::min(steps.width, steps.helium_width) / 0.35);
  const double factor = excess(depth, 0.1);
  precision.doppler_phase *= std::sqrt(std::min(factor, 2.0));
  const double deep = excess(depth, 0.3);
  precision.cmb_k_parallel *= std::pow(std::max(deep, std::min(excess(depth, 0.17), 1.7)), 0.25);
  precision.limber_k *= std::sqrt(deep);
  // What sets the multipoles holds still for usual depths, so that nearby models share them.
  precision.unlensed_margin *= std::sqrt(std::max(1.0, depth / 0.3));
  precision.low_l_halvings = smooth_step(depth, 0.1, 0.13) + smooth_step(depth, 0.33, 0.4);
}

/// Far down the damping tail, the little that is left comes from late scatterings of high multipoles.
void follow_damping_tail(Precision& precision, int l_max, double silk_l) {
  constexpr double kDampingTailMultipole = 4000, kUsualSilkMultipole = 1900;
  const double usual_depth = std::max(1.0, l_max / kDampingTailMultipole);
  const double depth = std::max(usual_depth, l_max / kDampingTailMultipole * kUsualSilkMultipole / silk_l);
  precision.cmb_k_parallel *= std::sqrt(depth / usual_depth);
  // Reionisation's Doppler signal is not damped, and so soon rivals what is left.
  precision.doppler_phase *= depth / usual_depth * std::min(std::pow(depth / usual_depth, 4), 2.0);
  precision.acoustic_k_step /= std::cbrt(depth);
}

/// If fast products are much of the density at recombination, or rival the cold matter, the CMB feels what
/// their taper leaves out.
void follow_fast_products(Precision& precision, const BackgroundState& recombination, double kick) {
  const double fast = 3 * recombination.products.p;
  const double factor = excess(fast / (recombination.hubble * recombination.hubble), 0.28);
  const double rivalry = fast / cold_matter(recombination);
  // Products that have slowed down by then may have been fast when the smallest scales entered the horizon.
  const double born_fast = smooth_step(kick, 0.001, 0.01);
  const double slowed =
      1 + 0.12 * born_fast * smooth_step(recombination.products.trace() / recombination.matter(), 0.3, 0.6);
  precision.taper *= std::max({factor, std::min(excess(rivalry, 0.4), 1.6), slowed});
  precision.knot_step /= std::max(std::pow(factor, 0.7), 1 + 0.12 * smooth_step(rivalry, 0.6, 1.2));
}

/// Lensing brings power from further away in l if the lenses are smaller or the damping tail is longer.
void widen_lensing_margins(Precision& precision, const Background& background,
                           const Thermodynamics& thermodynamics, double silk_l) {
  const double distance = background.transverse_distance(thermodynamics.recombination_redshift());
  const double equality = background.equality_scale_factor();
  const double lenses = std::max(1.0, equality * background.hubble(equality) * distance / 160);
  const double tail = std::max(1.0, silk_l / 2100);
  precision.unlensed_margin *= std::pow(lenses, 1.15) * std::pow(tail, 1.5);
  precision.potential_margin *= lenses;
}

/// If dark energy rules by recombination, structure never grows, and the few lenses are wide ones.
void widen_lensing_zones(Precision& precision, const BackgroundState& recombination) {
  const double share = recombination.fluid.rho / (recombination.hubble * recombination.hubble);
  precision.zone_widening =
      std::min(precision.zone_widening * (1 + 0.3 * smooth_step(share, 0.3, 0.8)), kWidestZones);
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
  const Quadrature rule = gauss_legendre(24, 0, recombination_scale_factor(thermodynamics));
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
  const BackgroundState recombination = background.at(recombination_scale_factor(thermodynamics));
  const double baryons = baryon_share(recombination, kick_of(background));
  Precision precision = precision_for(
      model.accuracy, safety(recombination, baryons, thermodynamics.reionisation_optical_depth()));
  resolve_baryon_waves(precision, baryons);
  resolve_reionisation(precision, model.thermal.reionisation, thermodynamics.reionisation_optical_depth());
  if (model.request.cmb()) {
    const double silk_l = silk_multipole(background, thermodynamics);
    follow_damping_tail(precision, model.request.l_max, silk_l);
    follow_fast_products(precision, recombination, kick_of(background));
    if (model.request.lensed) {
      widen_lensing_margins(precision, background, thermodynamics, silk_l);
      widen_lensing_zones(precision, recombination);
    }
  }
  const BackgroundState today = background.at(1);
  resolve_births(precision, today);
  resolve_phantom(precision, today);
  follow_dark_energy(precision, background);
  resolve_species(precision, model.request);
  return refined(precision, {});  // That keeps the hierarchies within their limit.
}

}  // namespace darkdecay
