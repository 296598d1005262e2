// From the multipoles at which a spectrum is computed to all the others.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "model/error_budget.hpp"
#include "numerics/remainder.hpp"
#include "plan/multipole_range.hpp"

namespace darkdecay {

/// Every l from 0 to l_max, from the values at `multipoles`. They are interpolated times (l + 1/2)^power.
inline std::vector<double> fill_in(const std::vector<int>& multipoles,
                                   const std::vector<Stencil<kMultipoleOrder>>& stencils,
                                   std::vector<double> values, int power, int l_max) {
  const auto scale = [power](int l) {
    double product = 1;
    for (int i = 0; i < power; ++i) product *= l + 0.5;
    return product;
  };
  for (std::size_t i = 0; i < values.size(); ++i) values[i] *= scale(multipoles[i]);
  std::vector<double> all(l_max + 1);
  for (int l = 2; l <= l_max; ++l)
    all[l] = stencils[l].apply([&](std::size_t i) { return values[i]; }) / scale(l);
  return all;
}

inline std::vector<Stencil<kMultipoleOrder>> stencils_for(const std::vector<int>& multipoles, int l_max) {
  const Lagrange<kMultipoleOrder> in_l(logarithms({multipoles.begin(), multipoles.end()}));
  std::vector<Stencil<kMultipoleOrder>> stencils(l_max + 1);
  std::size_t above = 0;
  for (int l = 2; l <= l_max; ++l) stencils[l] = in_l.next_value(std::log(l), above);
  return stencils;
}

/// fill_in() on a planned grid, of which some multipoles may count only in part.
class MultipoleGrid {
 public:
  MultipoleGrid() = default;
  MultipoleGrid(const std::vector<int>& multipoles, const PlannedMultipoles& planned, int l_max)
      : all_(multipoles), stencils_(stencils_for(all_, l_max)), share_(planned.fading_share), l_max_(l_max) {
    if (planned.fading.empty()) return;
    std::ranges::set_difference(all_, planned.fading, std::back_inserter(firm_));
    firm_stencils_ = stencils_for(firm_, l_max);
  }

  std::vector<double> fill(const std::vector<double>& values, int power) const {
    std::vector<double> filled = fill_in(all_, stencils_, values, power, l_max_);
    if (firm_.empty()) return filled;
    std::vector<double> firm;
    for (std::size_t i = 0; i < all_.size(); ++i) {
      if (std::ranges::binary_search(firm_, all_[i])) firm.push_back(values[i]);
    }
    firm = fill_in(firm_, firm_stencils_, firm, power, l_max_);
    for (std::size_t l = 0; l < filled.size(); ++l) filled[l] = std::lerp(firm[l], filled[l], share_);
    return filled;
  }

  /// Notes the error of fill() in a positive spectrum, up to that multipole.
  void estimate(const std::vector<double>& values, int power, int l_max, Spectrum spectrum,
                ErrorBudget& budget) const {
    std::vector<double> scaled(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) scaled[i] = values[i] * std::pow(all_[i] + 0.5, power);
    const auto remainders = midpoint_remainders<kMultipoleOrder>(logarithms({all_.begin(), all_.end()}));
    for (std::size_t i = 0; i < remainders.size() && all_[i] < l_max; ++i) {
      if (all_[i + 1] == all_[i] + 1) continue;
      const double error = remainders[i].apply([&](std::size_t j) { return scaled[j]; });
      budget.note(ErrorSource::multipoles, spectrum, all_[i] + 1, 2 * error / (scaled[i] + scaled[i + 1]));
    }
  }

 private:
  std::vector<int> all_, firm_;
  std::vector<Stencil<kMultipoleOrder>> stencils_, firm_stencils_;
  double share_ = 1;
  int l_max_ = 0;
};

}  // namespace darkdecay
