// Dark energy with w = w0 + wa (1 - a). Its keys are in dark_energy.cpp.
#pragma once

#include <cmath>

#include "species/block.hpp"
#include "species/substance.hpp"

namespace darkdecay {

struct DarkEnergy final : Substance {
  static constexpr std::string_view kName = "fld";
  static KeySection keys();
  static std::optional<DarkEnergy> in(const Cosmology& cosmology);
  class Modes;

  double w0 = -1, wa = 0;
  double c2 = 1;  ///< The squared sound speed in its rest frame.
  bool use_ppf = true;
  double ppf_speed_ratio = 0.4;        ///< c_Gamma over the sound speed.
  std::optional<double> Omega_lambda;  ///< If set, the fluid closes the budget.
  double density = 1;                  ///< Today, if it does not.

  double w(double a) const { return w0 + wa * (1 - a); }
  bool is_constant() const { return w0 == -1 && wa == 0; }

  Weight weight() const override { return Weight::dark_energy; }
  DensityAndPressure at(double a) const override {  // Linder (2003)
    const double rho = density * std::exp(-3 * ((1 + w0 + wa) * std::log(a) + wa * (1 - a)));
    return {rho, w(a) * rho};
  }
  std::optional<double> lambda_beside() const override { return Omega_lambda; }
  std::optional<double> sound_speed_squared() const override {
    return use_ppf ? std::nullopt : std::optional(c2);
  }
  std::vector<std::pair<std::string, double>> parameters() const override {
    return {{"w0_fld", w0}, {"wa_fld", wa}};
  }
  std::string early_excess() const override;
};

class DarkEnergy::Modes : public SpeciesModes {
 public:
  Modes(const DarkEnergy& fluid, const OwnMediumTable& own, const Block& block)
      : fluid_(fluid),
        own_(own),
        regime_(fluid.is_constant() ? Regime::constant
                : fluid.use_ppf     ? Regime::ppf
                                    : Regime::fluid),
        fastest_relaxation_(block.precision.ppf_relaxation),
        smooth_time_(block.precision.smooth_fluid_phase / (block.lowest_k * std::sqrt(fluid.c2))),
        wave_steps_(std::sqrt(3 * fluid.c2) * block.highest_k / block.precision.wave_step) {}

  static int size() { return 2; }
  static int capacity() { return 2; }

  // Ballesteros & Lesgourgues (2010)
  void start(const Instant<Lanes>& now, const Adiabatic& photons, Lanes* y) const {
    if (regime_ != Regime::fluid) return;
    const double w = fluid_.w(now.m.a), c2 = fluid_.c2;
    y[0] = 0.75 * (1 + w) * (4 - 3 * c2) / (4 - 6 * w + 3 * c2) * photons.delta;
    y[1] = 9 * c2 / (4 - 6 * w + 3 * c2) * photons.theta;
  }

  double next_event() const { return regime_ == Regime::fluid ? smooth_time_ : HUGE_VAL; }
  void event(const Instant<Lanes>& /*now*/, const Lanes* /*fields*/, Lanes* /*y*/) {
    regime_ = Regime::smooth;
  }

  Pace pace(double /*tau*/, const Medium& m) const {
    return {regime_ == Regime::fluid ? wave_steps_ : 0,
            regime_ == Regime::ppf ? fastest_relaxation_ * m.hubble : 0};
  }

  /// For PPF this also sets the derivative.
  template <class V>
  DARKDECAY_INLINE Stress<V> stress(const Instant<V>& now, const Metric<V>& metric, const Stress<V>& others,
                                    const V* y, V* dy) const {
    const Medium& m = now.m;
    const Wavenumbers<V>& k = now.k;
    const double density = own_.at_log<V>(now.log_tau).density, enthalpy = density * (1 + fluid_.w(m.a));
    dy[0] = dy[1] = 0.0;
    if (regime_ == Regime::fluid) return {density * y[0], enthalpy * y[1], 0.0};

    V flux = -enthalpy * metric.k2_alpha;
    if (regime_ == Regime::ppf) {
      const V other_theta = others.flux * (1 / m.other_enthalpy);
      const V source = enthalpy / m.hubble * (other_theta + metric.k2_alpha) * k.inverse_k2;
      const double ratio = fluid_.ppf_speed_ratio / m.hubble;
      // Gamma relaxes at rate times aH. Where that is fast, Gamma is tiny and sits at its equilibrium, so
      // the rate is capped.
      const V rate = 1.0 + ratio * ratio * fluid_.c2 * k.k2, x = (rate - 1.0) * (1 / fastest_relaxation_);
      const V relaxation = (source - rate * rate * y[0]) * (1.0 + x) / (rate * (1.0 + x + x * x));
      dy[0] = m.hubble * relaxation;
      flux = enthalpy * other_theta - m.hubble * k.k2 * (source - relaxation - y[0]) /
                                          (1.0 + 3 * m.other_enthalpy * k.inverse_poisson);
      return {-k.k2 * k.shear_factor * y[0] - 3 * m.hubble * flux * k.inverse_k2, flux, 0.0};
    }
    return {-3 * m.hubble * flux * k.inverse_k2, flux, 0.0};
  }

  // Ma & Bertschinger (1995), eq. 29, with the sound speed given in the fluid's rest frame.
  template <class V>
  DARKDECAY_INLINE void derivatives(const Instant<V>& now, const Metric<V>& metric, const V* y, V* dy,
                                    V* /*fields*/) const {
    if (regime_ != Regime::fluid) return;
    const Medium& m = now.m;
    const double w = fluid_.w(m.a), c2 = fluid_.c2, adiabatic_c2 = w + fluid_.wa * m.a / (3 * (1 + w));
    dy[0] = -(1 + w) * (y[1] + 0.5 * metric.h_prime) - 3 * m.hubble * (c2 - w) * y[0] -
            9 * m.hubble * m.hubble * (1 + w) * (c2 - adiabatic_c2) * y[1] * now.k.inverse_k2;
    dy[1] = (3 * c2 - 1) * m.hubble * y[1] + c2 / (1 + w) * now.k.k2 * y[0];
  }

 private:
  enum class Regime {
    constant,  ///< w = -1, with no perturbation.
    ppf,       ///< One variable: Gamma of Fang, Hu & Lewis (2008), which lets w cross -1.
    fluid,     ///< Two: delta and theta.
    smooth,    ///< The fluid far inside its sound horizon, at rest in the Newtonian gauge.
  };

  const DarkEnergy& fluid_;
  const OwnMediumTable& own_;
  Regime regime_;
  double fastest_relaxation_, smooth_time_, wave_steps_;
};

}  // namespace darkdecay
