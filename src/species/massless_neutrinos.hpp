// Massless neutrinos. Well inside the horizon their oscillation no longer moves anything else, and
// they fade into the quasi-static solution of Blas, Lesgourgues & Tram (2011): at rest in the Newtonian
// gauge, with delta = -4 psi. A sudden switch would kick the CDM by about 3 / (k tau)^2.
#pragma once

#include "physics/multipoles.hpp"
#include "species/block.hpp"

namespace darkdecay {

/// The synchronous-gauge delta of radiation at rest in the potential.
template <class V>
DARKDECAY_INLINE V quasi_static_delta(const Medium& m, const Metric<V>& metric) {
  return 4.0 * (m.hubble * metric.alpha - metric.psi);
}

struct MasslessNeutrinos {
  class Modes;
};

/// Its variables are delta, theta and the multipoles F_2 to F_lmax.
class MasslessNeutrinos::Modes : public SpeciesModes {
 public:
  explicit Modes(const Block& block)
      : top_(std::min(block.precision.opaque_l_max, block.precision.neutrino_l_max)),
        full_top_(block.precision.neutrino_l_max),
        highest_k_(block.highest_k),
        inverse_fade2_(std::pow(block.precision.neutrino_fade_k_tau, -2)),
        entry_(kEntryPhase / hierarchy_frequency(top_.l, highest_k_, block.medium.at(block.today).curvature)),
        end_(kFadeEnd * block.precision.neutrino_fade_k_tau / block.lowest_k),
        steps_(hierarchy_frequency(full_top_.l, highest_k_, block.medium.at(block.today).curvature) /
               block.precision.neutrino_step) {}

  int size() const { return evolved_ ? top_.l + 1 : 0; }
  int capacity() const { return full_top_.l + 1; }
  static std::array<VariableRange, 2> observed() { return {{{0, 3}, {0, 0}}}; }

  static void start(const Instant<Lanes>& /*now*/, const Adiabatic& photons, Lanes* y) {
    const double share = photons.neutrino_share;
    y[0] = photons.delta;
    y[1] = (23 + 4 * share) / (15 + 4 * share) * photons.theta;
    y[2] = 4 / (3 * (15 + 4 * share)) * photons.x2;
  }

  double next_event() const { return evolved_ ? std::min(entry_, end_) : HUGE_VAL; }
  void event(const Instant<Lanes>& /*now*/, const Lanes* /*fields*/, Lanes* /*y*/) {
    if (end_ < entry_) evolved_ = false;
    top_ = full_top_;
    entry_ = HUGE_VAL;
  }

  Pace pace(double /*tau*/, const Medium& /*m*/) const { return {evolved_ ? steps_ : 0}; }

  template <class V>
  DARKDECAY_INLINE V resting(const Instant<V>& now) const {
    return (1 - evolved_share(now)) * now.m.massless;
  }

  template <class V>
  DARKDECAY_INLINE Stress<V> stress(const Instant<V>& now, const Metric<V>& /*metric*/,
                                    const Stress<V>& /*others*/, const V* y, V* /*dy*/) const {
    if (!evolved_) return {0.0, 0.0, 0.0};
    const V density = evolved_share(now) * now.m.massless;
    return {density * y[0], (4. / 3 * density) * y[1], (2. / 3 * density) * y[2]};
  }

  // Ma & Bertschinger (1995), eq. 49.
  template <class V>
  DARKDECAY_INLINE void derivatives(const Instant<V>& now, const Metric<V>& metric, const V* y, V* dy,
                                    V* fields) const {
    if (fields) return observe(now, metric, y, fields);
    if (!evolved_) return;
    const Wavenumbers<V>& k = now.k;
    dy[0] = -4. / 3 * y[1] - 2. / 3 * metric.h_prime;
    dy[1] = k.k2 * (0.25 * y[0] - 0.5 * y[2]);
    dy[2] = 8. / 15 * k.shear_factor * (y[1] + metric.k2_alpha) - 0.6 * k.k * y[3];
    top_.close(
        3, dy, [&](int from, int l) __attribute__((always_inline)) {
          stream_multipoles(k, now.m.curvature, 0, hierarchy_outflow(l, now.tau, highest_k_), from, l, y, dy);
        });
  }

 private:
  /// Past this many neutrino_fade_k_tau, under 1% is left to evolve.
  static constexpr double kFadeEnd = 1.5;
  /// Until this k tau the hierarchy is short: F_l goes as (k tau)^l / (2l + 1)!!.
  static constexpr double kEntryPhase = 0.7;

  template <class V>
  DARKDECAY_INLINE V evolved_share(const Instant<V>& now) const {
    if (!evolved_) return 0.0;
    const V x2 = now.k.k2 * (now.tau * now.tau * inverse_fade2_), x4 = x2 * x2;
    return 1.0 / (1.0 + x4 * x4 * x4);
  }

  template <class V>
  DARKDECAY_INLINE void observe(const Instant<V>& now, const Metric<V>& metric, const V* y, V* fields) const {
    const V share = evolved_share(now);
    fields[kDeltaMassless] = (1 - share) * quasi_static_delta(now.m, metric);
    fields[kThetaMassless] = (share - 1) * metric.k2_alpha;
    fields[kShearMassless] = 0.0;
    if (!evolved_) return;
    fields[kDeltaMassless] += share * y[0];
    fields[kThetaMassless] += share * y[1];
    fields[kShearMassless] = 0.5 * share * y[2];
  }

  HierarchyTop top_, full_top_;
  double highest_k_;
  double inverse_fade2_;  ///< 1 / (k tau)^2 where half has faded.
  double entry_, end_, steps_;
  bool evolved_ = true;
};

}  // namespace darkdecay
