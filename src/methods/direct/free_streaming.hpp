// The model's relics and decay products, as the beams of the integral equations.
#pragma once

#include <memory>
#include <vector>

#include "medium/sector.hpp"
#include "methods/direct/knots.hpp"
#include "methods/direct/probe.hpp"
#include "streaming/paths.hpp"
#include "streaming/ripple.hpp"

namespace darkdecay {

class DecaysInFlight;

class FreeStreaming : public Paths {
 public:
  enum class Flights { follow, omit };

  /// `medium` must outlive this. If flights are omitted, no probe may have a species that is_in_flight().
  FreeStreaming(Background background, const Roles& roles, const MediumTable& medium,
                const Precision& precision, const std::vector<double>& knots, WavenumberRange range,
                InstructionSet set, Flights flights = Flights::follow);

  /// Whether that species decays in flight, or is a product of one that does.
  bool is_in_flight(const Species& species) const;

  /// The first `channels` moments of `probe` at time tau, in units of `unit`, as functions of the first
  /// `knot_count` knots. Those must reach tau.
  Response response(double tau, std::size_t knot_count, const Probe& probe, int channels, double unit,
                    WavenumberRange range) const;
  /// What the taper leaves out of those moments, up to `highest_k`.
  RippleSum ripple(double tau, const Probe& probe, double unit, double highest_k) const;

  /// A relic stands for its excess over massless neutrinos, whose hierarchy carries the rest. So the
  /// integral equations need not follow it through the ages in which its mass plays no part.
  std::vector<Beam> beams(const Probe& probe, double a) const;
  /// The a^4 rho of massless neutrinos over which that species is the excess.
  double massless_density(const Species& species, double a) const;

 private:
  Background background_;
  std::vector<std::shared_ptr<const Distribution>> relics_, decays_;
  std::shared_ptr<const DecaysInFlight> in_flight_;  ///< Null if there are none.
};

}  // namespace darkdecay
