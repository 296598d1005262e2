// How far two solutions of one model differ.
#pragma once

#include <string>
#include <vector>

#include "darkdecay/solution.hpp"

namespace darkdecay {

/// The largest difference in one spectrum: relative, or for a cross spectrum XY, over sqrt(XX YY).
struct SpectrumChange {
  std::string spectrum;  ///< Such as "lensed TT" or "P_m, z = 0".
  double change = 0;
  std::string place;  ///< Such as "l = 220" or "k = 0.1/Mpc".
};

/// One entry for each angular and matter spectrum that both hold.
std::vector<SpectrumChange> largest_changes(const Solution& solution, const Solution& reference);

/// -2 ln L of `cl` for a noiseless full-sky experiment that saw `reference`, from l = 2 to l_max.
/// It uses those of TT, EE and TE that the tables have.
double delta_chi_squared(const Table& cl, const Table& reference, int l_max);

}  // namespace darkdecay
