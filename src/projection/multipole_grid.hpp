// From the multipoles at which a spectrum is computed to all the others.
#pragma once

#include <vector>

#include "model/error_budget.hpp"
#include "plan/multipole_range.hpp"

namespace darkdecay {

/// Polynomials in ln l, through a spectrum times (l + 1/2)^power.
class MultipoleGrid {
 public:
  MultipoleGrid() = default;
  MultipoleGrid(std::vector<int> multipoles, int l_max);
  /// A planned grid, of which some multipoles may count only in part.
  MultipoleGrid(std::vector<int> multipoles, const PlannedMultipoles& planned, int l_max);

  /// Every l from 0 to l_max, from the values at the multipoles.
  std::vector<double> fill(const std::vector<double>& values, int power) const;

  /// Notes the error of fill() in a positive spectrum, up to that multipole.
  void estimate(const std::vector<double>& values, int power, int l_max, Spectrum spectrum,
                ErrorBudget& budget) const;

 private:
  std::vector<double> through(const std::vector<int>& multipoles, std::vector<double> values,
                              int power) const;

  std::vector<int> all_, firm_;
  std::vector<double> log_l_;  ///< To a pack past l_max.
  double share_ = 1;
  int l_max_ = 0;
};

}  // namespace darkdecay
