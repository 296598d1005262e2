// Photons and baryons, coupled by Thomson scattering: Ma & Bertschinger (1995), eqs. 63 and 66.
#pragma once

#include <vector>

#include "numerics/smooth_step.hpp"
#include "species/massless_neutrinos.hpp"

namespace darkdecay {

struct PhotonsAndBaryons {
  class Modes;
};

/// Its variables are delta_b and theta_b; delta, theta and F_2 to F_lmax of the photons; and G_0 to
/// G_lmax of their polarisation. While the slip is tight, both thetas hold that of the centre of momentum.
class PhotonsAndBaryons::Modes : public SpeciesModes {
 public:
  explicit Modes(const Block& block);

  int size() const {
    return !has_photons() ? kPhotons : regime_ == Regime::tight ? kPhotons + 2 : full_size();
  }
  int capacity() const { return full_size() + reserve_; }
  std::array<VariableRange, 2> observed() const {
    return {{{0, kPhotons + 3}, {polarisation_offset(), polarisation_offset() + 3}}};
  }

  static void start(const Instant<Lanes>& /*now*/, const Adiabatic& photons, Lanes* y) {
    y[kDeltaB] = 0.75 * photons.delta;
    y[kPhotons] = photons.delta;
    y[kThetaB] = y[kPhotons + 1] = photons.theta;
  }

  double next_event() const {
    return next_switch_ < switches_.size() ? switches_[next_switch_].time : HUGE_VAL;
  }
  void event(const Instant<Lanes>& now, const Lanes* fields, Lanes* y);
  Pace pace(double tau, const Medium& m) const;

  template <class V>
  DARKDECAY_INLINE V resting(const Instant<V>& now) const {
    return has_photons() ? 0 : now.m.photons;
  }

  template <class V>
  DARKDECAY_INLINE Stress<V> stress(const Instant<V>& now, const Metric<V>& metric,
                                    const Stress<V>& /*others*/, const V* y, V* /*dy*/) const {
    const Medium& m = now.m;
    const V density = m.baryons * y[kDeltaB];
    const V flux = m.baryons * (regime_ == Regime::terminal ? -metric.k2_alpha : y[kThetaB]);
    if (!has_photons()) return {density, flux, 0.0};
    const V* f = y + kPhotons;
    const V quadrupole =
        regime_ == Regime::tight ? viscous_quadrupole(m, now.k, f[1] + metric.k2_alpha) : f[2];
    return {density + m.photons * f[0], flux + (4. / 3 * m.photons) * f[1],
            (2. / 3 * m.photons) * quadrupole};
  }

  /// With `fields`, it fills the plasma's, and neither reads nor steps the multipoles above the second.
  template <class V>
  DARKDECAY_INLINE void derivatives(const Instant<V>& now, const Metric<V>& metric, const V* y, V* dy,
                                    V* fields) const {
    const Medium& m = now.m;
    const Wavenumbers<V>& k = now.k;
    const V pressure_force = m.sound_speed_squared * k.k2 * y[kDeltaB];
    V theta_b = y[kThetaB];
    if (has_photons()) {
      theta_b = coupled_derivatives(now.tau, m, k, metric, pressure_force, y, dy, fields);
    } else {
      if (regime_ == Regime::terminal) {
        theta_b = (k.k2 * metric.psi + pressure_force) * (1 / (m.drag + m.hubble)) - metric.k2_alpha;
      }
      const V newtonian_theta = theta_b + metric.k2_alpha;
      dy[kThetaB] = pressure_force - m.hubble * theta_b - m.drag * newtonian_theta;
      if (fields) {
        fields[kDeltaPhotons] =
            quasi_static_delta(m, metric) - (4 * m.opacity) * newtonian_theta * k.inverse_k2;
        fields[kThetaPhotons] = -metric.k2_alpha;
        fields[kShearPhotons] = fields[kPolarisation0] = fields[kPolarisation1] = fields[kPolarisation2] =
            0.0;
      }
    }
    dy[kDeltaB] = -theta_b - 0.5 * metric.h_prime;
    if (fields) {
      fields[kDeltaBaryons] = y[kDeltaB];
      fields[kThetaBaryons] = theta_b;
    }
  }

 private:
  static constexpr int kDeltaB = 0, kThetaB = 1, kPhotons = 2;

  /// In the order in which a mode passes through them. Each leaves out a rate that would be stiff.
  enum class Regime {
    tight,       ///< Slip and shear follow from the rest, to second order in the mean free time.
    tight_slip,  ///< The slip alone does; its rate is (1 + R) / R times the shear's.
    full,
    terminal,   ///< Photons are quasi-static, and baryons fall through them at terminal velocity.
    streaming,  ///< Photons are quasi-static.
  };

  /// To another regime, or else to longer hierarchies.
  struct Switch {
    double time;
    std::optional<Regime> regime;
    double l_max = 0, polarisation_l_max = 0;
  };

  bool has_photons() const { return regime_ < Regime::terminal; }
  int polarisation_offset() const { return kPhotons + top_.l + 1; }
  int full_size() const { return polarisation_offset() + polarisation_top_.l + 1; }
  double stiffness(const Medium& m) const;
  void plan_regimes();
  /// `polarised` is 1 if the photons are still evolved at reionisation, and 0 if they end well before.
  void plan_hierarchies(double start, double end, double polarised);
  void enter(Regime next, const Instant<Lanes>& now, const Lanes* fields, Lanes* y);
  void lengthen(const Switch& change, Lanes* y);

  /// F_2 to first order in the mean free time, polarisation included.
  template <class V>
  DARKDECAY_INLINE static V viscous_quadrupole(const Medium& m, const Wavenumbers<V>& k,
                                               const V& newtonian_theta) {
    return 32 / (45 * m.opacity) * k.shear_factor * newtonian_theta;
  }

  /// Returns theta_b.
  template <class V>
  DARKDECAY_INLINE V coupled_derivatives(double tau, const Medium& m, const Wavenumbers<V>& k,
                                         const Metric<V>& metric, const V& pressure_force, const V* y, V* dy,
                                         V* fields) const {
    const V* f = y + kPhotons;
    V* df = dy + kPhotons;
    const bool tight = regime_ == Regime::tight;
    V theta_b = y[kThetaB], theta_g = f[1];
    V quadrupole = tight ? viscous_quadrupole(m, k, theta_g + metric.k2_alpha) : f[2], quadrupole_rate = 0.0;
    V photon_force = k.k2 * (0.25 * f[0] - 0.5 * quadrupole);
    if (tau > friction_start_) {
      photon_force -=
          friction_ * smooth_step(tau, friction_start_, friction_end_) * (theta_g + metric.k2_alpha);
    }
    if (regime_ == Regime::full) {
      const V slip = theta_b - theta_g;
      dy[kThetaB] = pressure_force - m.hubble * theta_b - m.drag * slip;
      df[1] = photon_force + m.opacity * slip;
    } else {
      // The expansion of Blas, Lesgourgues & Tram (2011), written about the centre of momentum.
      const double photon_share = 1 / (1 + m.baryon_ratio), baryon_share = 1 - photon_share;
      const V baryon_force = pressure_force - m.hubble * theta_b;
      V acceleration = photon_share * photon_force + baryon_share * baryon_force;
      quadrupole_rate =
          tight ? viscous_quadrupole(m, k, acceleration + k.k2 * metric.psi - m.hubble * metric.k2_alpha) -
                      m.opacity_rate * quadrupole
                : V(0.0);
      const V force = baryon_force - photon_force;
      const V force_rate = k.k2 * (1. / 3 * theta_g + 1. / 6 * metric.h_prime) - m.hubble_rate * theta_b -
                           m.hubble * acceleration;
      const double lag = 1 / (m.opacity + m.drag + photon_share * m.hubble);
      const V slip = lag * (force - lag * (force_rate - (m.opacity_rate - photon_share * m.hubble) * force));
      theta_b += photon_share * slip;
      theta_g -= baryon_share * slip;
      if (tight) {
        const V second_order =
            viscous_quadrupole(m, k, -baryon_share * slip) - 11 / (6 * m.opacity) * quadrupole_rate;
        quadrupole += second_order;
        acceleration -= 0.5 * photon_share * k.k2 * second_order;
      }
      dy[kThetaB] = df[1] = acceleration;
    }
    df[0] = -4. / 3 * theta_g - 2. / 3 * metric.h_prime;
    if (!tight && !fields) multipole_derivatives(tau, m, k, theta_g + metric.k2_alpha, f, df);
    if (fields) {
      fields[kDeltaPhotons] = f[0];
      fields[kThetaPhotons] = theta_g;
      fields[kShearPhotons] = 0.5 * quadrupole;
      observe_polarisation(m, k, quadrupole, quadrupole_rate, f + top_.l + 1, fields);
      if (regime_ == Regime::full && tau > fading_) fade_anisotropy(tau, fields);
    }
    return theta_b;
  }

  template <class V>
  DARKDECAY_INLINE void multipole_derivatives(double tau, const Medium& m, const Wavenumbers<V>& k,
                                              const V& newtonian_theta, const V* f, V* df) const {
    const V* g = f + top_.l + 1;
    V* dg = df + top_.l + 1;
    const V scattered = m.opacity * (f[2] + g[0] + g[2]);
    const double elapsed = tau - last_scattering_;
    df[2] =
        8. / 15 * k.shear_factor * newtonian_theta - 0.6 * k.k * f[3] - m.opacity * f[2] + 0.1 * scattered;
    top_.close(
        3, df, [&](int from, int l) __attribute__((always_inline)) {
          stream_multipoles(k, m.curvature, m.opacity, hierarchy_outflow(l, elapsed, highest_k_), from, l, f,
                            df);
        });
    // G_l exist only in flat space. With this rate they return the true quadrupole to second order in time.
    dg[0] = 0.5 * scattered - k.polarisation * g[1] - m.opacity * g[0];
    polarisation_top_.close(
        1, dg, [&](int from, int l) __attribute__((always_inline)) {
          stream_multipoles(k.polarisation, m.opacity, hierarchy_outflow(l, elapsed, highest_k_), from, l, g,
                            dg);
        });
    dg[2] += 0.1 * scattered;
  }

  template <class V>
  DARKDECAY_INLINE void observe_polarisation(const Medium& m, const Wavenumbers<V>& k, const V& quadrupole,
                                             const V& quadrupole_rate, const V* g, V* fields) const {
    if (regime_ != Regime::tight) {
      for (int l = 0; l < 3; ++l) fields[kPolarisation0 + l] = g[l];
      return;
    }
    fields[kPolarisation0] = 1.25 * (quadrupole - 2.5 / m.opacity * quadrupole_rate);
    fields[kPolarisation2] = 0.2 * fields[kPolarisation0];
    fields[kPolarisation1] = 0.2 / m.opacity * k.k * fields[kPolarisation0];
  }

  /// Quasi-static photons have none. Without this, a spectrum would step as a sample crossed the switch.
  template <class V>
  DARKDECAY_INLINE void fade_anisotropy(double tau, V* fields) const {
    const double share = 1 - smooth_step(tau, fading_, free_);
    for (const int field : {kShearPhotons, kPolarisation0, kPolarisation1, kPolarisation2})
      fields[field] *= share;
  }

  const Block& block_;
  Regime regime_ = Regime::tight;
  HierarchyTop top_, polarisation_top_;
  int reserve_ = 0;  ///< The variables by which the two hierarchies are still to be lengthened.
  double highest_k_, last_scattering_;
  double doomed_;                 ///< 0 to 1: how far the block is past the waves that outlast diffusion...
  double surviving_k_;            ///< ...and the highest that does.
  double fading_ = 0, free_ = 0;  ///< The photons' anisotropy fades, and they become quasi-static.
  /// In modes that Silk damping will erase, a friction on the photons that rises over these times
  /// takes the sound wave out early. It vanishes on the quasi-static solution.
  double friction_start_ = HUGE_VAL, friction_end_ = 0, friction_ = 0;
  double felt_reionisation_ = 0;  ///< 0 to 1: how much its drag and its pressure move the baryons.
  std::vector<Switch> switches_;
  std::size_t next_switch_ = 0;
};

}  // namespace darkdecay
