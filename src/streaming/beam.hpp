// What the integral equations are told of the particles: their masses, and their distributions of momenta.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "physics/medium.hpp"
#include "streaming/response.hpp"

namespace darkdecay {

/// How much of a species goes into each moment.
struct Weighting {
  double energy = 1, pressure = 0;  ///< Its delta rho and its delta P, in the density channel.
  double flux = 1;
  double stress = 1;  ///< The shear and pressure channels.

  /// What a particle of this momentum and energy adds to each channel (the paper's eq. 15).
  std::array<double, kChannels> of(double q, double epsilon) const {
    const double push = q * q / (3 * epsilon);
    return {energy * epsilon + pressure * push, flux * q, 2 * stress * push, stress * push};
  }
  bool operator==(const Weighting&) const = default;
  void add(double factor, const Weighting& other) {
    energy += factor * other.energy;
    pressure += factor * other.pressure;
    flux += factor * other.flux;
    stress += factor * other.stress;
  }
};

/// A distribution f(q) on a grid that is even in ln q, where the trapezoid rule converges exponentially.
class Shells {
 public:
  virtual ~Shells() = default;

  /// The particles that are being born, at the top of the distribution. Their q is the scale factor.
  struct Edge {
    double index = 0;  ///< Their place among the shells.
    double birth = 0;  ///< Their number in a unit of ln a, which has the CDM's contrast.
    double path = 0;   ///< What the step in f adds to the weights.
  };
  /// Sets the weights, -dln f / dln q times the particles, of the first shells at that time. The rest are
  /// empty. Returns nothing if there are no particles yet, nor at any earlier time.
  virtual std::optional<Edge> at(const Medium& m, std::vector<double>& weights) const = 0;

  std::vector<double> momenta;  ///< q, rising, in units of the beam's momentum.
};

class Distribution {
 public:
  virtual ~Distribution() = default;

  /// All that matter up to that scale factor.
  virtual std::shared_ptr<const Shells> shells(double a) const = 0;

  struct Births {
    double count = 0;   ///< In a unit of ln a.
    double sloped = 0;  ///< That times -dln f / dln q.
  };
  virtual Births births(const Medium& /*m*/) const { return {}; }
  /// Whether the births from then on are too few to leave a ripple.
  virtual bool has_ended(const Medium& /*m*/) const { return true; }
  /// How many times finer than usual the births must be sampled in time.
  virtual double sharpness() const { return 1; }
};

/// All the particles of one distribution, mass and unit of momentum. They share their paths.
struct Beam {
  const Distribution* distribution = nullptr;
  double mass = 0, momentum = 1;  ///< In any one unit.
  Weighting weighting;            ///< Times the abundance, as a^4 rho.
  double spacing = 0;             ///< In ln p, to the next line of a continuous spectrum.
  /// The particles decay at this rate in the own time of a particle of this mass and the same momentum.
  struct Loss {
    double rate = 0, mass = 0;
    bool operator==(const Loss&) const = default;
  } loss;

  double birth_speed() const { return mass > 0 ? momentum / std::hypot(momentum, mass) : 1; }
};

}  // namespace darkdecay
