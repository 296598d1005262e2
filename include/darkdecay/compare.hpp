// How far two solutions of one model differ, and so how large a solution's numerical errors are.
#pragma once

#include <string>
#include <vector>

#include "darkdecay/darkdecay.hpp"

namespace darkdecay {

/// The largest difference in one spectrum: relative, or for a cross spectrum XY, over sqrt(XX YY).
struct SpectrumChange {
  std::string spectrum;  ///< Such as "lensed TT" or "P_m, z = 0".
  double change = 0;
  std::string place;  ///< Such as "l = 220" or "k = 0.1/Mpc".
  /// The same without the lensing or the redshift, as Python names it: "tt", "pk", "pk_nonlinear", "d_b".
  std::string quantity = {};
  /// The largest difference over what accuracy = default promises there; 0 if it promises nothing.
  double excess = 0;
  std::string excess_place = {};
};

/// One entry for each angular and matter spectrum, growth rate and transfer function that both hold. Where
/// P(k) has zeros or a transfer function oscillates, the difference is measured against the envelope. With
/// `stable`, the model without decays, a difference in P(k) may also be a small share of its power.
std::vector<SpectrumChange> largest_changes(const Solution& solution, const Solution& reference,
                                            const Solution* stable = nullptr);

/// The largest error of each spectrum, with `excess` in units of what the solution's accuracy promises. The
/// solve's stages estimated them; or, if it checked itself (see the key check_errors), they were measured.
const std::vector<SpectrumChange>& error_estimate(const Solution& solution);

/// The measured errors of the `solution` of `parameters`: its changes from a solve at a higher accuracy, with
/// `excess` in units of what its own accuracy promises. This costs about four solves, unless the solution has
/// checked itself already (see the key check_errors).
std::vector<SpectrumChange> error_estimate(const Parameters& parameters, const Solution& solution,
                                           const SolveOptions& options = {});
/// The same if the solution has checked itself, and otherwise empty.
const std::vector<SpectrumChange>& checked_errors(const Solution& solution);
/// One line if any of the errors is past its promise; otherwise none.
std::vector<std::string> error_warnings(const std::vector<SpectrumChange>& errors);

/// -2 ln L of `cl` for a noiseless full-sky experiment that saw `reference`, from l = 2 to l_max.
/// It uses those of TT, EE and TE that the tables have.
double delta_chi_squared(const Table& cl, const Table& reference, int l_max);

}  // namespace darkdecay
