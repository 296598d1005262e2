// The calibrated constants of the decays' response. `python -m tools.response fit` rewrites their values
// from the simulations in tools/response/results; docs/response.md has the equations.
#pragma once

namespace darkdecay {

struct ResponseConstants {
  // What a halo keeps.
  /// The kick that takes half of the products out of a halo, over sqrt(-Phi) at its edge.
  double escape_speed = 0.629;
  /// The power of the kick by which the share that is kept falls past that.
  double escape_sharpness = 4.985;
  /// The power of the radius by which less of a kick lifts products out of an inner shell.
  double core_heating = 0.224;
  /// Products that are born before this many times a shell's scale factor of collapse cool first.
  double capture_time = 0.433;
  /// Mass that is lost after this many times that widens the shell. An earlier loss delays its collapse.
  double settling_time = 1.767;
  /// The power of Omega_m by which shells are older once growth stalls.
  double stalling = 0.498;
  /// The power of 1 / Omega_m by which haloes are then more concentrated.
  double concentration_growth = 0.298;

  // Which haloes form, and how far their power reaches.
  /// The k r at which linear theory delays the collapse of a region of radius r.
  double collapse_scale = 1.075;
  /// The radius of a halo together with the matter that is falling in, over its own.
  double reach = 2.763;
  /// Products that have left a halo cluster as in linear theory at this many times k.
  double escapee_scale = 1.187;

  // The web between the haloes.
  /// The power of 1 + Delta^2 by which it has shrunk from a larger scale.
  double compression = 0.302;
  /// The power of 1 + Delta^2 by which it holds the products that nearly follow it.
  double product_hold = 0.337;
  /// The same for the growth that their streaming had cost the cold matter.
  double growth_recovery = 2.383;

  // The mass function.
  /// dln M / dln of a halo's density, at a fixed overdensity.
  double mass_slope = 0.703;
};

}  // namespace darkdecay
