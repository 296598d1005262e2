// The linearised Einstein equations, and the species that source them, for one block of modes.
//
// The metric's one evolved variable is alpha. The potentials come from the Poisson equation and the
// shear, which hold no cancellation at any k tau and no time derivative of the stress; so an error in a
// species' flux is never multiplied by k v / aH, as it is when h' is taken from the energy constraint.
#pragma once

#include <optional>

#include "medium/sector.hpp"
#include "methods/direct/march.hpp"
#include "modes/listed_species.hpp"

namespace darkdecay {

struct Equations {
  /// The state starts with these; then come the listed species, and the sectors.
  enum Variable : int { kAlphaVariable, kCdmVariable, kEtaVariable, kFirstSpecies };

  const MediumTable* medium = nullptr;
  Wavenumbers<Lanes> wavenumbers;
  ListedSpecies species;
  std::optional<StreamingMarch> streaming;
  std::vector<std::unique_ptr<Sector>> sectors;

  /// What the equations need of one time, whatever the state. Made for several times at once, it keeps the
  /// processor busy; made within evaluate(), each link of it would be waited for.
  struct Coefficients {
    Medium medium;
    StreamingMarch::Memory memory;
    double tau, log_tau;
  };

  template <class V>
  DARKDECAY_INLINE void prepare(double tau, double log_tau, Coefficients& now) const {
    now.tau = tau;
    now.log_tau = log_tau;
    medium->interpolate<V>(log_tau, now.medium);
    if (streaming) streaming->recall<V>(log_tau, now.memory);
  }

  /// Sets dy if `fields` is null. Otherwise it sets those, and dy is only work space.
  template <class V>
  void evaluate(const Coefficients& coefficients, const V* y, V* dy, V* fields) const {
    const double tau = coefficients.tau, log_tau = coefficients.log_tau;
    const Medium& m = coefficients.medium;
    const Wavenumbers<V>& k = wavenumbers.to<V>();
    const Instant<V> now{tau, log_tau, m, k};
    Metric<V> metric;
    metric.alpha = y[kAlphaVariable];
    metric.k2_alpha = k.k2 * metric.alpha;
    metric.delta_c = y[kCdmVariable];

    // Quasi-static radiation is at rest in the Newtonian gauge; its delta there, -4 psi, is added below.
    const V resting = species.resting(now);
    Stress<V> stress{m.cold * metric.delta_c + (4 * resting * m.hubble) * metric.alpha,
                     (-4. / 3 * resting) * metric.k2_alpha, 0.0};
    if (streaming) {
      const Stress<V> streamed =
          streaming->stress(coefficients.memory, m.streaming, metric.delta_c, y[kEtaVariable]);
      stress = {stress.density + streamed.density, stress.flux + streamed.flux, streamed.shear};
      if (fields) {
        fields[kStreamedDensity] = streamed.density;
        fields[kStreamedFlux] = streamed.flux;
      }
    }
    if (!sectors.empty()) add_sector_stress(tau, m, y, stress);
    species.add_stress(now, metric, y, dy, stress, fields);

    // Ma & Bertschinger (1995), eqs. 21b, 23a with 23b, 23d, and 18, with the curvature of Hu et al. (1998).
    const V momentum = stress.flux * k.inverse_k2, slip = 3.0 * stress.shear * k.inverse_poisson;
    metric.eta_prime = momentum + m.curvature * metric.alpha;
    metric.psi = -(stress.density + 3 * m.hubble * momentum) * k.inverse_poisson - slip;
    metric.psi += (4 * resting) * k.inverse_poisson * metric.psi;
    metric.phi = metric.psi + slip;
    metric.h_prime = 2.0 * metric.k2_alpha - 6.0 * metric.eta_prime;
    dy[kAlphaVariable] = metric.psi - m.hubble * metric.alpha;
    dy[kCdmVariable] = -0.5 * metric.h_prime;
    dy[kEtaVariable] = metric.eta_prime;

    species.derivatives(now, metric, y, dy, fields);
    if (!sectors.empty()) sector_derivatives(tau, m, metric, y, dy);
    if (!fields) return;

    fields[kDeltaCdm] = metric.delta_c;
    fields[kPhi] = metric.phi;
    fields[kPsi] = metric.psi;
    fields[kAlpha] = metric.alpha;
    fields[kEta] = 1.0 + y[kEtaVariable];
    fields[kHPrime] = metric.h_prime;
    fields[kEtaPrime] = metric.eta_prime;
    fields[kAlphaPrime] = dy[kAlphaVariable];
  }

 private:
  // The sectors get copies, so that the march's own values can stay in registers.
  template <class V>
  DARKDECAY_INLINE void add_sector_stress(double tau, const Medium& m, const V* y, Stress<V>& stress) const {
    Stress<Lanes> sum{0.0, 0.0, 0.0};
    const Lanes *state = as<Lanes>(y), *own = state + species.end();
    for (const auto& sector : sectors) {
      sector->add_stress(tau, m, state[kCdmVariable], own, sum);
      own += sector->size();
    }
    stress.density += V(sum.density);
    stress.flux += V(sum.flux);
    stress.shear += V(sum.shear);
  }

  template <class V>
  DARKDECAY_INLINE void sector_derivatives(double tau, const Medium& m, const Metric<V>& metric, const V* y,
                                           V* dy) const {
    const Metric<Lanes> copy{Lanes(metric.alpha),     Lanes(metric.k2_alpha), Lanes(metric.h_prime),
                             Lanes(metric.eta_prime), Lanes(metric.phi),      Lanes(metric.psi),
                             Lanes(metric.delta_c)};
    std::size_t offset = species.end();
    for (const auto& sector : sectors) {
      sector->derivatives(tau, m, copy, as<Lanes>(y) + offset, as<Lanes>(dy) + offset);
      offset += sector->size();
    }
  }
};

}  // namespace darkdecay
