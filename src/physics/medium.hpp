// The coefficients of the perturbation equations, tabulated so that a step gets them all at once.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <vector>

#include "numerics/executor.hpp"

namespace darkdecay {

/// The universe at one conformal time. Densities are 4 pi G a^2 rho, in 1/Mpc^2.
struct alignas(Lanes) Medium {
  double a, time;
  double hubble;       ///< a'/a
  double hubble_rate;  ///< (a'/a)'
  double photons, baryons;
  double cold;       ///< Stable CDM, the parent, and products that stay cold.
  double massless;   ///< Massless neutrinos, and the relics of the integral equations as if massless.
  double streaming;  ///< What the integral equations add: products, and those relics' excess over massless.
  double other_enthalpy;  ///< rho + P of everything but dark energy.
  double opacity;         ///< kappa'
  double opacity_rate;    ///< kappa'' / kappa'
  double sound_speed_squared;
  double baryon_ratio;   ///< R = 3 rho_b / 4 rho_gamma
  double drag;           ///< kappa' / R
  double curvature = 0;  ///< K
};

/// One substance at one conformal time, in the same units.
struct alignas(Lanes) OwnMedium {
  double density, pressure;
  double pressure_rate;  ///< 4 pi G a^2 dP/dtau
  double padding[5] = {};
};

/// A step in the ionised fraction, in conformal time.
struct Transition {
  double time, duration;
};

template <class Row>
class TimeTable {
 public:
  /// Covers the times from `earliest` to `today`, with `step` in ln tau from `first_feature` on.
  TimeTable(const std::function<Row(double tau)>& medium, double earliest, double first_feature, double today,
            double step, const Executor& executor);

  template <class V = Lanes>
  DARKDECAY_INLINE Row at(double tau) const {
    return at_log<V>(std::log(tau));
  }

  template <class V>
  DARKDECAY_INLINE Row at_log(double log_tau) const {
    Row medium;
    interpolate<V>(log_tau, medium);
    return medium;
  }

  /// One member of the row alone.
  double at_log(double log_tau, double Row::*member) const {
    const auto [rows, weights] = place(log_tau);
    return weights[0] * (rows[0].*member) + weights[1] * (rows[1].*member) + weights[2] * (rows[2].*member) +
           weights[3] * (rows[3].*member);
  }

  template <class V>
  DARKDECAY_INLINE void interpolate(double log_tau, Row& medium) const {
    const auto [rows, weights] = place(log_tau);
    const V* row = reinterpret_cast<const V*>(rows);
#pragma GCC unroll 4
    for (int i = 0; i < kPacks; ++i) {
      reinterpret_cast<V*>(&medium)[i] = weights[0] * row[i] + weights[1] * row[kPacks + i] +
                                         weights[2] * row[2 * kPacks + i] + weights[3] * row[3 * kPacks + i];
    }
  }

 private:
  static constexpr int kPacks = sizeof(Row) / sizeof(Lanes);
  struct Segment {
    double start = 0, inverse_step = 0;
    int offset = 0, size = 0;
  };

  /// The four rows around a time, and the cubic's weights on them.
  struct Place {
    const Row* rows;
    std::array<double, 4> weights;
  };
  DARKDECAY_INLINE Place place(double log_tau) const {
    const Segment& segment = log_tau < late_.start ? early_ : late_;
    const double position = (log_tau - segment.start) * segment.inverse_step;
    const int first = std::clamp(static_cast<int>(position) - 1, 0, segment.size - 4);
    const double t = position - first - 1, low = t * (t - 1) * (1. / 6), high = (t + 1) * (t - 2) / 2;
    return {rows_.get() + segment.offset + first, {low * (2 - t), high * (t - 1), -high * t, low * (t + 1)}};
  }

  Segment early_, late_;
  std::shared_ptr<const Row[]> rows_;  ///< Copies share them, and so their place in the cache.
};

using MediumTable = TimeTable<Medium>;
using OwnMediumTable = TimeTable<OwnMedium>;

}  // namespace darkdecay
