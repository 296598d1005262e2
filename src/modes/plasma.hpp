// Photons and baryons, coupled by Thomson scattering: Ma & Bertschinger (1995), eqs. 63 and 66.
#pragma once

#include "modes/massless_neutrinos.hpp"
#include "numerics/smooth_step.hpp"

namespace darkdecay {

/// In the order in which a mode passes through them. Each leaves out a rate that would be stiff.
enum class PlasmaRegime {
  tight,       ///< Slip and shear follow from the rest, to second order in the mean free time.
  tight_slip,  ///< The slip alone does; its rate is (1 + R) / R times the shear's.
  full,
  terminal,   ///< Photons are quasi-static, and baryons fall through them at terminal velocity.
  streaming,  ///< Photons are quasi-static.
};

/// Its variables are delta_b and theta_b; delta, theta and F_2 to F_lmax of the photons; and G_0 to
/// G_lmax of their polarisation. While the slip is tight, both thetas hold that of the centre of momentum.
struct Plasma {
  static constexpr int kDeltaB = 0, kThetaB = 1, kPhotons = 2;

  PlasmaRegime regime = PlasmaRegime::tight;
  int l_max = 0, polarisation_l_max = 0;
  int reserve = 0;  ///< The variables by which the two hierarchies are still to be lengthened.
  double highest_k = 0;
  double last_scattering = 0;
  /// In modes that Silk damping will erase, a friction on the photons that rises over these times
  /// takes the sound wave out early. It vanishes on the quasi-static solution.
  double friction_start = 0, friction_end = 0, friction = 0;

  bool has_photons() const { return regime < PlasmaRegime::terminal; }
  int polarisation_offset() const { return kPhotons + l_max + 1; }
  int full_size() const { return polarisation_offset() + polarisation_l_max + 1; }
  int capacity() const { return full_size() + reserve; }
  int size() const {
    return !has_photons() ? kPhotons : regime == PlasmaRegime::tight ? kPhotons + 2 : full_size();
  }

  /// The fastest decay rate among the evolved variables.
  double stiffness(const Medium& m) const {
    switch (regime) {
      case PlasmaRegime::tight_slip:
        return m.opacity + highest_k;
      case PlasmaRegime::full:
        return m.opacity + std::max(m.drag, highest_k);
      case PlasmaRegime::streaming:
        return m.drag;
      default:
        return 0;
    }
  }

  template <class V>
  void add_stress(const Medium& m, const V& k2_alpha, const V* y, Stress<V>& stress) const {
    stress.density += m.baryons * y[kDeltaB];
    stress.flux += m.baryons * (regime == PlasmaRegime::terminal ? -k2_alpha : y[kThetaB]);
    if (!has_photons()) return;
    const V* f = y + kPhotons;
    stress.density += m.photons * f[0];
    stress.flux += (4. / 3 * m.photons) * f[1];
    stress.shear += (2. / 3 * m.photons) *
                    (regime == PlasmaRegime::tight ? viscous_quadrupole(m, f[1] + k2_alpha) : f[2]);
  }

  /// With `fields`, it fills the plasma's, and neither reads nor steps the multipoles above the second.
  template <class V>
  void derivatives(double tau, const Medium& m, const Wavenumbers<V>& k, const Metric<V>& metric, const V* y,
                   V* dy, V* fields) const {
    const V pressure_force = m.sound_speed_squared * k.k2 * y[kDeltaB];
    V theta_b = y[kThetaB];
    if (has_photons()) {
      theta_b = coupled_derivatives(tau, m, k, metric, pressure_force, y, dy, fields);
    } else {
      if (regime == PlasmaRegime::terminal) {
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

  /// Moves on to `next`, starting the variables that it adds from the `fields` of the present regime.
  void enter(PlasmaRegime next, const Medium& m, const Lanes& k, const Lanes* fields, Lanes* y) {
    Lanes *f = y + kPhotons, *g = f + l_max + 1;
    if (regime == PlasmaRegime::tight && next < PlasmaRegime::terminal) {
      std::fill(f + 2, y + full_size(), Lanes(0.0));
      f[2] = 2.0 * fields[kShearPhotons];
      g[0] = fields[kPolarisation0];
      g[1] = fields[kPolarisation1];
      g[2] = fields[kPolarisation2];
      f[3] = 3 / (7 * m.opacity) * k * f[2];
      g[3] = 3 / (7 * m.opacity) * k * g[2];
    }
    if (next >= PlasmaRegime::full) y[kThetaB] = fields[kThetaBaryons];
    if (next == PlasmaRegime::full) f[1] = fields[kThetaPhotons];
    regime = next;
  }

  /// Adds multipoles at the tops of the hierarchies. The variables past the present ones must be zero.
  void lengthen(int new_l_max, int new_polarisation_l_max, Lanes* y) {
    const int added = new_l_max - l_max;
    if (size() == full_size())
      std::rotate(y + polarisation_offset(), y + full_size(), y + full_size() + added);
    reserve -= added + new_polarisation_l_max - polarisation_l_max;
    l_max = new_l_max;
    polarisation_l_max = new_polarisation_l_max;
  }

 private:
  /// F_2 to first order in the mean free time, polarisation included.
  template <class V>
  DARKDECAY_INLINE static V viscous_quadrupole(const Medium& m, const V& newtonian_theta) {
    return 32 / (45 * m.opacity) * newtonian_theta;
  }

  /// Returns theta_b.
  template <class V>
  DARKDECAY_INLINE V coupled_derivatives(double tau, const Medium& m, const Wavenumbers<V>& k,
                                         const Metric<V>& metric, const V& pressure_force, const V* y, V* dy,
                                         V* fields) const {
    const V* f = y + kPhotons;
    V* df = dy + kPhotons;
    const bool tight = regime == PlasmaRegime::tight;
    V theta_b = y[kThetaB], theta_g = f[1];
    V quadrupole = tight ? viscous_quadrupole(m, theta_g + metric.k2_alpha) : f[2], quadrupole_rate = 0.0;
    V photon_force = k.k2 * (0.25 * f[0] - 0.5 * quadrupole);
    if (tau > friction_start) {
      photon_force -= friction * smooth_step(tau, friction_start, friction_end) * (theta_g + metric.k2_alpha);
    }
    if (regime == PlasmaRegime::full) {
      const V slip = theta_b - theta_g;
      dy[kThetaB] = pressure_force - m.hubble * theta_b - m.drag * slip;
      df[1] = photon_force + m.opacity * slip;
    } else {
      // The expansion of Blas, Lesgourgues & Tram (2011), written about the centre of momentum.
      const double photon_share = 1 / (1 + m.baryon_ratio), baryon_share = 1 - photon_share;
      const V baryon_force = pressure_force - m.hubble * theta_b;
      V acceleration = photon_share * photon_force + baryon_share * baryon_force;
      quadrupole_rate =
          tight ? viscous_quadrupole(m, acceleration + k.k2 * metric.psi - m.hubble * metric.k2_alpha) -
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
            viscous_quadrupole(m, -baryon_share * slip) - 11 / (6 * m.opacity) * quadrupole_rate;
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
      observe_polarisation(m, k, quadrupole, quadrupole_rate, f + l_max + 1, fields);
    }
    return theta_b;
  }

  template <class V>
  DARKDECAY_INLINE void multipole_derivatives(double tau, const Medium& m, const Wavenumbers<V>& k,
                                              const V& newtonian_theta, const V* f, V* df) const {
    const V* g = f + l_max + 1;
    V* dg = df + l_max + 1;
    const V scattered = m.opacity * (f[2] + g[0] + g[2]);
    const double elapsed = tau - last_scattering;
    df[2] = 8. / 15 * newtonian_theta - 0.6 * k.k * f[3] - m.opacity * f[2] + 0.1 * scattered;
    stream_multipoles(k.k, m.opacity, hierarchy_outflow(l_max, elapsed, highest_k), 3, l_max, f, df);
    dg[0] = 0.5 * scattered - k.k * g[1] - m.opacity * g[0];
    stream_multipoles(k.k, m.opacity, hierarchy_outflow(polarisation_l_max, elapsed, highest_k), 1,
                      polarisation_l_max, g, dg);
    dg[2] += 0.1 * scattered;
  }

  template <class V>
  DARKDECAY_INLINE void observe_polarisation(const Medium& m, const Wavenumbers<V>& k, const V& quadrupole,
                                             const V& quadrupole_rate, const V* g, V* fields) const {
    if (regime != PlasmaRegime::tight) {
      for (int l = 0; l < 3; ++l) fields[kPolarisation0 + l] = g[l];
      return;
    }
    fields[kPolarisation0] = 1.25 * (quadrupole - 2.5 / m.opacity * quadrupole_rate);
    fields[kPolarisation2] = 0.2 * fields[kPolarisation0];
    fields[kPolarisation1] = 0.2 / m.opacity * k.k * fields[kPolarisation0];
  }
};

}  // namespace darkdecay
