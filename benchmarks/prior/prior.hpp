// A sampler's prior, wider than any in use, and the checks that its points must pass.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "darkdecay/darkdecay.hpp"

namespace darkdecay::prior {

/// The same point on every platform. It asks for lensed spectra to l = 2500 and P(k) to 3/Mpc at z = 0 and 2.
Parameters point(std::uint64_t index);

/// A check's worst value, in units of what it allows.
struct Finding {
  double excess = 0;
  std::string place;
  bool warned = false;  ///< Whether the solve said so itself.
  bool checked = false,
       refined = false;  ///< Whether it measured its errors, and took a finer solve for them.
  /// For each spectrum, and for the worst over its tolerance: the stages' estimate over the measured error.
  std::vector<std::pair<std::string, double>> estimates = {};
};

/// The words by which an error says why no universe has these parameters; empty for any other error.
std::string_view physical_cause(const ComputationError& error);

// Each check lets the solver's errors through.

/// Every spectrum and derived parameter is finite, and every auto-spectrum positive.
Finding check_finite(const Parameters& point, const SolveOptions& options);
/// `default` against `high`, with the tolerances of the reference cases.
Finding check_accuracy(const Parameters& point, const SolveOptions& options);
/// `direct` against `hierarchy`, to 3e-4 of the power without decays, for k up to 1/Mpc.
Finding check_hierarchy(const Parameters& point, const SolveOptions& options);

}  // namespace darkdecay::prior
