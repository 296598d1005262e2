// The homogeneous universe as the particles see it, and their time steps. Times are in units of 1 / H0.
#pragma once

#include <span>
#include <vector>

#include "background/background.hpp"

namespace darkdecay::nbody {

/// One step of the leapfrog. Momenta are known halfway between the positions.
struct Step {
  double a = 0;
  double kick = 0;   ///< (3/2) Omega_m times the integral of dt / a, with Omega_m before any decay.
  double drift = 0;  ///< The integral of dt / a^2 to the next step.
};

/// The scale factors of the steps, from the start to the last of `outputs`, which are among them.
/// They are even in ln a early and even in a late; `refinement` multiplies their number.
std::vector<double> step_scale_factors(std::span<const double> outputs, double refinement);

std::vector<Step> leapfrog_steps(const Background& background, std::span<const double> a);

/// The integral of dt / a^2.
double flight(const Background& background, double from, double to);

/// a^3 rho of baryons and dark matter before any decay, in the background's units.
double initial_matter(const Background& background);

/// a^2 dln D / dt of the growing mode.
double growth_momentum(const Background& background, double a);

/// What the leapfrog makes of a linear perturbation that starts at 1 in the growing mode, by the step at a.
double leapfrog_growth(const Background& background, std::span<const Step> steps, double a);

}  // namespace darkdecay::nbody
