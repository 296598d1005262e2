#include "plan/tuned_precision.hpp"

#include <algorithm>

#include "numerics/smooth_step.hpp"
#include "plan/adapted_precision.hpp"

namespace darkdecay {
namespace {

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

/// A boost of all settings far from Planck's cosmology, where many small errors grow together.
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
  precision.damped_k *= 1 + 0.2 * depth;
}

/// Where k chi matches the spacing of a relic's shells, they return a little of the contrast that streaming
/// has erased. Its pull is long past when the sums are estimated, and stands against that of the cold matter
/// alone.
void resolve_warm_matter(Precision& precision, const Background& background) {
  const BackgroundState today = background.at(1);
  double warm = 0;
  for (std::size_t i = 0; i < background.cosmology().relics.size(); ++i)
    warm += background.thermal_relic(i).at(1).trace();
  const double cold = today.baryons + today.cdm + background.initial_parent_density();
  precision.thermal_step /= std::min(std::pow(excess(warm / cold, 0.15), 0.2), 2.2);
}

/// The signals of reionisation grow with its depth, and so outweigh the primary ones to higher multipoles.
void follow_deep_reionisation(Precision& precision, double depth) {
  precision.doppler_phase *= std::sqrt(std::min(excess(depth, 0.1), 2.0));
  precision.photon_free_k_tau *= std::min(1.6, excess(depth, 0.2));
  const double deep = excess(depth, 0.3);
  precision.cmb_k_parallel *= std::pow(std::max(deep, std::min(excess(depth, 0.17), 1.7)), 0.25);
  precision.limber_k *= std::sqrt(deep);
  // What sets the multipoles holds still for usual depths, so that nearby models share them.
  precision.unlensed_margin *= std::sqrt(std::max(1.0, depth / 0.3));
  precision.low_l_halvings = smooth_step(depth, 0.1, 0.13) + smooth_step(depth, 0.33, 0.4);
}

/// If diffusion damps the sound waves sooner than usual, what is left at the last multipoles comes from short
/// waves along the line of sight, and from reionisation's Doppler signal.
void follow_damping_tail(Precision& precision, int l_max, double silk_l) {
  constexpr double kDampingTailMultipole = 4000, kUsualSilkMultipole = 1900;
  const double depth =
      std::max(1.0, std::min(1.0, l_max / kDampingTailMultipole) * kUsualSilkMultipole / silk_l);
  precision.cmb_k_parallel *= std::sqrt(depth);
  precision.doppler_phase *= depth * std::min(std::pow(depth, 4), 2.0);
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

/// Potentials that leave with fast products before reionisation feed the photons' hierarchy, whose top
/// reflects such late waves. Near electrons then scatter them into the trough of EE, where no pilot looks.
void follow_decaying_potentials(Precision& precision, const BackgroundState& recombination,
                                const BackgroundState& reionisation, double kick) {
  constexpr double kFastKick = 0.3;  // A momentum over the parent's mass.
  const double left = reionisation.parent * std::pow(reionisation.a / recombination.a, 3);
  const double loss =
      (recombination.parent - left) / recombination.matter() * kick / std::hypot(kick, kFastKick);
  precision.reionisation_l_max *= excess(loss, 0.35);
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

}  // namespace

Precision tuned_precision(const Model& model, const Background& background,
                          const Thermodynamics& thermodynamics) {
  const BackgroundState recombination = background.at(1 / (1 + thermodynamics.recombination_redshift()));
  const double kick = kick_of(background), baryons = baryon_share(recombination, kick);
  const double depth = thermodynamics.reionisation_optical_depth();
  Precision precision = precision_for(model.accuracy, safety(recombination, baryons, depth));
  resolve_baryon_waves(precision, baryons);
  resolve_warm_matter(precision, background);
  if (model.thermal.reionisation.enabled) follow_deep_reionisation(precision, depth);
  if (!model.request.cmb()) return precision;
  const double silk_l = silk_multipole(background, thermodynamics);
  follow_damping_tail(precision, model.request.l_max, silk_l);
  follow_fast_products(precision, recombination, kick);
  if (model.thermal.reionisation.enabled) {
    const BackgroundState reionisation = background.at(1 / (1 + thermodynamics.reionisation_redshift()));
    follow_decaying_potentials(precision, recombination, reionisation, kick);
  }
  if (!model.request.lensed) return precision;
  widen_lensing_margins(precision, background, thermodynamics, silk_l);
  widen_lensing_zones(precision, recombination);
  return precision;
}

}  // namespace darkdecay
