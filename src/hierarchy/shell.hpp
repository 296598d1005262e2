// Free-streaming particles of one comoving momentum, as a truncated Legendre hierarchy. The variables are
// F_l, the multipoles of their perturbed number.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "perturbations/sector.hpp"

namespace darkdecay {

struct Shell {
  double momentum = 0, mass = 0;  ///< q and m, in any one unit.
  double distance = 0;            ///< The farthest that it streams, in Mpc.

  double energy(double a) const { return std::sqrt(momentum * momentum + a * a * mass * mass); }
  double speed(double a) const { return momentum / energy(a); }
};

/// How far a shell streams from scale factor `from` to today.
double streaming_distance(const Background& background, const Shell& shell, double from);

/// The equations of any shell in one block of modes. A hierarchy that is only cut reflects what reaches
/// its top; this one damps its upper multipoles, which absorbs it.
class ShellHierarchy {
 public:
  ShellHierarchy(const Lanes& k, int l_max);

  /// The multipoles that this shell needs: fewer than l_max + 1 if no wave can reach the top and return.
  int size(const Shell& shell) const;
  /// The longest stable step at this speed.
  double longest_step(double speed) const;

  /// Ma & Bertschinger (1995), eq. 56, times the unperturbed number. `slope` is that number times
  /// dln f / dln q.
  template <class V>
  DARKDECAY_INLINE void derivatives(double speed, const V& slope, const Metric<Lanes>& metric, int size,
                                    const V* f, V* df) const {
    const V kv = speed * V(k_);
    V below = 0.0, here = f[0];
    for (int l = 0; l < size; ++l) {
      const V above = l + 1 < size ? f[l + 1] : V(0.0);
      df[l] = kv * (terms_[l].downward * (below + above) - above - terms_[l].damping * here);
      below = here;
      here = above;
    }
    df[0] += (1. / 6) * slope * V(metric.h_prime);
    df[2] -= (2. / 15) * slope * V(metric.k2_alpha);
  }

  /// Adds the shell's moments (their eq. 55); `abundance` takes a number times an energy to a^4 rho.
  template <class V>
  DARKDECAY_INLINE void add_moments(const Shell& shell, double a, double abundance, const V* f,
                                    Moments<V>& sum) const {
    const double units = 1.5 * abundance / (a * a), energy = shell.energy(a);
    const double pressure = units * shell.momentum * shell.momentum / (3 * energy);
    sum.density += (units * energy) * f[0];
    sum.flux += (units * shell.momentum) * V(k_) * f[1];
    sum.shear += (2 * pressure) * f[2];
    sum.pressure += pressure * f[0];
  }

 private:
  struct Terms {
    double downward;  ///< l / (2l + 1)
    double damping;   ///< In units of k v.
  };

  Lanes k_;
  std::vector<Terms> terms_;
};

template <class V>
DARKDECAY_INLINE Moments<V> no_moments() {
  return {0.0, 0.0, 0.0, 0.0};
}

template <class V>
DARKDECAY_INLINE Moments<Lanes> stored(const Moments<V>& moments) {
  return {Lanes(moments.density), Lanes(moments.flux), Lanes(moments.shear), Lanes(moments.pressure)};
}

inline void add_to_stress(const Moments<Lanes>& moments, Stress<Lanes>& stress) {
  stress.density += moments.density;
  stress.flux += moments.flux;
  stress.shear += moments.shear;
}

}  // namespace darkdecay
