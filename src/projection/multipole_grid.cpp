#include "projection/multipole_grid.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/remainder.hpp"
#include "numerics/simd.hpp"

namespace darkdecay {
namespace {

template <class T>
DARKDECAY_INLINE T scale(const T& l, int power) {
  T product = 1.0;
  for (int i = 0; i < power; ++i) product *= l + 0.5;
  return product;
}

}  // namespace

MultipoleGrid::MultipoleGrid(std::vector<int> multipoles, int l_max)
    : all_(std::move(multipoles)), log_l_(l_max + kLanes), l_max_(l_max) {
  for (int l = 2; l <= l_max; ++l) log_l_[l] = std::log(l);
}

MultipoleGrid::MultipoleGrid(std::vector<int> multipoles, const PlannedMultipoles& planned, int l_max)
    : MultipoleGrid(std::move(multipoles), l_max) {
  share_ = planned.fading_share;
  if (!planned.fading.empty()) std::ranges::set_difference(all_, planned.fading, std::back_inserter(firm_));
}

std::vector<double> MultipoleGrid::through(const std::vector<int>& multipoles, std::vector<double> values,
                                           int power) const {
  const std::size_t count = multipoles.size();
  if (count < kMultipoleOrder) throw std::invalid_argument("too few multipoles to interpolate");
  const std::vector<double> nodes = logarithms({multipoles.begin(), multipoles.end()});
  std::array<std::vector<double>, kMultipoleOrder> differences{std::move(values)};  // Newton's divided ones.
  for (std::size_t i = 0; i < count; ++i) differences[0][i] *= scale<double>(multipoles[i], power);
  for (std::size_t order = 1; order < kMultipoleOrder; ++order) {
    const std::vector<double>& lower = differences[order - 1];
    differences[order].resize(count - order);
    for (std::size_t i = 0; i + order < count; ++i)
      differences[order][i] = (lower[i + 1] - lower[i]) / (nodes[i + order] - nodes[i]);
  }
  static constexpr double kRamp[kLanes] = {0, 1, 2, 3, 4, 5, 6, 7};
  std::vector<double> all(log_l_.size());
  for (std::size_t first = 0, l = 2; first + kMultipoleOrder <= count; ++first) {
    const std::size_t end = first + kMultipoleOrder == count
                                ? l_max_ + 1
                                : std::min(multipoles[first + (kMultipoleOrder + 1) / 2], l_max_ + 1);
    for (; l < end; l += kLanes) {  // What passes the end is overwritten.
      const Lanes x = Lanes::load(&log_l_[l]);
      Lanes sum = differences.back()[first];
#pragma GCC unroll 8
      for (int order = kMultipoleOrder - 2; order >= 0; --order)
        sum = differences[order][first] + (x - nodes[first + order]) * sum;
      (sum / scale(static_cast<double>(l) + Lanes::load(kRamp), power)).store(&all[l]);
    }
    l = end;
  }
  all.resize(l_max_ + 1);
  return all;
}

std::vector<double> MultipoleGrid::fill(const std::vector<double>& values, int power) const {
  std::vector<double> filled = through(all_, values, power);
  if (firm_.empty()) return filled;
  std::vector<double> firm;
  for (std::size_t i = 0; i < all_.size(); ++i) {
    if (std::ranges::binary_search(firm_, all_[i])) firm.push_back(values[i]);
  }
  firm = through(firm_, std::move(firm), power);
  for (std::size_t l = 0; l < filled.size(); ++l) filled[l] = std::lerp(firm[l], filled[l], share_);
  return filled;
}

void MultipoleGrid::estimate(const std::vector<double>& values, int power, int l_max, Spectrum spectrum,
                             ErrorBudget& budget) const {
  std::vector<double> scaled(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) scaled[i] = values[i] * scale<double>(all_[i], power);
  const auto remainders = midpoint_remainders<kMultipoleOrder>(logarithms({all_.begin(), all_.end()}));
  for (std::size_t i = 0; i < remainders.size() && all_[i] < l_max; ++i) {
    if (all_[i + 1] == all_[i] + 1) continue;
    const double error = remainders[i].apply([&](std::size_t j) { return scaled[j]; });
    budget.note(ErrorSource::multipoles, spectrum, all_[i] + 1, 2 * error / (scaled[i] + scaled[i + 1]));
  }
}

}  // namespace darkdecay
