// When the parents decay. This file alone knows the law, S(t) = exp(-Gamma t); the rest of the solver asks
// it for S and its derivatives. Times are proper and in Mpc, and H is in 1/Mpc.
#pragma once

#include <cmath>

#include "model/model.hpp"

namespace darkdecay {

class DecayHistory {
 public:
  /// Without a decay, all survive.
  explicit DecayHistory(const Cosmology& cosmology) : rate_(cosmology.decay ? cosmology.decay->rate : 0) {}

  /// S, the share of the parents that are left.
  double survival(double t) const { return std::exp(-lifetimes(t)); }
  /// 1 - S, to full precision when that is small.
  double decayed(double t) const { return -std::expm1(-lifetimes(t)); }
  /// -ln S, which stays finite where S underflows.
  double lifetimes(double t) const { return rate_ * t; }
  /// -dln S / dt, for the parent's own continuity equation. What concerns the products takes birth_rate.
  double loss_rate(double /*t*/) const { return rate_; }

  /// -dS / dt: the share of the initial parents that decay in a unit of time.
  double birth_rate(double t) const { return rate_ * survival(t); }
  /// dln(-dS / dt) / dt
  double birth_slope(double /*t*/) const { return -rate_; }

  /// -dS / dln a
  double births_per_log(double t, double hubble) const { return birth_rate(t) / hubble; }
  /// L = dln f / dln q of the products born at t, for f goes as (-dS / dt) / (q^3 H) and q as a.
  /// `hubble_slope` is dln H / dln a.
  double distribution_slope(double t, double hubble, double hubble_slope) const {
    return -3 + birth_slope(t) / hubble - hubble_slope;
  }

  /// One over the time in which the births change. It sets grids and steps, and enters no equation.
  double pace() const { return rate_; }
  /// The same law, stretched in time.
  DecayHistory at_pace(double pace) const { return DecayHistory(pace); }

 private:
  explicit DecayHistory(double rate) : rate_(rate) {}

  double rate_;
};

}  // namespace darkdecay
