// All that a solve decides before it takes its first step, as one value.
#pragma once

#include <memory>
#include <vector>

#include "methods/direct/free_streaming.hpp"
#include "plan/multipole_range.hpp"
#include "plan/scales.hpp"

namespace darkdecay {

/// The universe from which each block's switches and steps follow.
struct Pacing {
  Scales scales;
  MediumTable medium;
};

struct Plan {
  Scales scales;                         ///< With the precision.
  std::vector<double> wavenumbers;       ///< Whole blocks.
  WavenumberRange range;                 ///< Of those, and of the histories.
  std::vector<double> matter_times;      ///< At which the modes are kept.
  bool has_early_times;                  ///< If not, only those of z_pk are kept before recombination.
  std::vector<double> knots;             ///< Of the integral equations; empty without them.
  std::vector<double> source_times;      ///< Of the CMB's sources...
  std::vector<double> source_density;    ///< ...and the samples a unit of time there.
  std::shared_ptr<const Pacing> pacing;  ///< Null until a solve has used the plan: its own universe then.
  PlannedMultipoles multipoles;          ///< Empty without angular spectra.

  const Precision& precision() const { return scales.precision; }
};

/// The model's own plan; or, given a `neighbour`, that plan with its late times moved to this model's today,
/// so that the errors of the two solves cancel in their difference. A neighbour's plan that does not suit the
/// model is not taken.
Plan make_plan(const Model& model, const Background& background, const Thermodynamics& thermodynamics,
               const Plan* neighbour = nullptr);

/// The model's plan with those settings.
Plan make_plan(const Model& model, const Background& background, const Thermodynamics& thermodynamics,
               const Precision& precision);

/// The time at which modes up to `highest_k` start, unless the integral equations or an output start earlier.
inline double mode_start_time(const Precision& precision, const Scales& scales, double highest_k) {
  return std::min(scales.latest_start, precision.initial_k_tau / highest_k);
}

}  // namespace darkdecay
