#include "darkdecay/compare.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/input/numbers.hpp"

namespace darkdecay {
namespace {

/// The largest |values - reference| / scale, where the scale is not zero, and its row.
std::pair<double, std::size_t> largest_change(const std::vector<double>& values,
                                              const std::vector<double>& reference,
                                              const std::vector<double>& scale) {
  std::pair<double, std::size_t> largest{-1, 0};
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (scale[i] == 0) continue;
    const double change = std::abs((values[i] - reference[i]) / scale[i]);
    if (std::isnan(change)) return {change, i};
    if (change > largest.first) largest = {change, i};
  }
  return largest;
}

std::vector<double> angular_scale(const Table& cl, const std::string& name) {
  constexpr std::array<std::array<std::string_view, 3>, 3> kCrossSpectra{
      {{"TE", "TT", "EE"}, {"TPhi", "TT", "phiphi"}, {"Ephi", "EE", "phiphi"}}};
  std::vector<double> scale = cl[name];
  for (const auto& [cross, first, second] : kCrossSpectra) {
    if (name != cross) continue;
    for (std::size_t l = 0; l < scale.size(); ++l) scale[l] = std::sqrt(cl[first][l] * cl[second][l]);
  }
  return scale;
}

void add_angular_changes(const Table& cl, const Table& reference, bool lensed,
                         std::vector<SpectrumChange>& changes) {
  for (const std::string& name : cl.names) {
    if (name == "l" || (lensed && name.size() > 2))
      continue;  // Lensing leaves the potential's spectra alone.
    const auto [change, l] = largest_change(cl[name], reference[name], angular_scale(reference, name));
    if (change < 0) continue;  // Unlensed BB is zero.
    changes.push_back({(lensed ? "lensed " : "") + name, change, "l = " + std::to_string(l)});
  }
}

void add_power_changes(const Solution& solution, const Solution& reference, double z,
                       std::vector<SpectrumChange>& changes) {
  const Contents& contents = solution.contents();
  // The reference's finer grid also tests the interpolation between the solution's rows.
  std::vector<double> k = reference.wavenumbers(z);
  const double lowest = std::min(solution.wavenumbers(z).front(), contents.k_max / 2);
  std::erase_if(k, [&](double value) { return value < lowest || value > contents.k_max; });
  const auto add = [&](const std::string& name, Field field, Regime regime) {
    const std::vector<double> expected = reference.power(k, z, field, regime);
    const auto [change, row] = largest_change(solution.power(k, z, field, regime), expected, expected);
    if (change < 0) return;
    changes.push_back({name + ", z = " + rounded_text(z), change, "k = " + rounded_text(k[row], 3) + "/Mpc"});
  };
  add("P_m", Field::matter, Regime::linear);
  if (contents.distinct_cdm_baryons) add("P_cb", Field::cdm_baryons, Regime::linear);
  if (contents.nonlinear) add("nonlinear P_m", Field::matter, Regime::nonlinear);
}

}  // namespace

std::vector<SpectrumChange> largest_changes(const Solution& solution, const Solution& reference) {
  const Contents& contents = solution.contents();
  std::vector<SpectrumChange> changes;
  if (contents.l_max > 0)
    add_angular_changes(solution.unlensed_cl(), reference.unlensed_cl(), false, changes);
  if (contents.lensed) add_angular_changes(solution.lensed_cl(), reference.lensed_cl(), true, changes);
  if (!contents.matter_power) return changes;
  for (const double z : contents.redshifts) add_power_changes(solution, reference, z, changes);
  return changes;
}

double delta_chi_squared(const Table& cl, const Table& reference, int l_max) {
  double sum = 0;
  for (std::size_t l = 2; l <= static_cast<std::size_t>(l_max) && l < cl.rows(); ++l) {
    // An absent field is one of unit variance that both agree on, which adds nothing.
    const auto covariance = [l](const Table& table) {
      const auto at = [&](std::string_view name, double absent) {
        return table.has(name) ? table[name].at(l) : absent;
      };
      return std::array{at("TT", 1), at("EE", 1), at("TE", 0)};
    };
    const auto [tt, ee, te] = covariance(cl);
    const auto [seen_tt, seen_ee, seen_te] = covariance(reference);
    // The Wishart likelihood: (2l + 1) [tr(S / C) - ln det(S / C) - 2].
    const double determinant = tt * ee - te * te;
    const double trace = (seen_tt * ee + seen_ee * tt - 2 * seen_te * te) / determinant;
    sum += static_cast<double>(2 * l + 1) *
           (trace - 2 - std::log((seen_tt * seen_ee - seen_te * seen_te) / determinant));
  }
  return sum;
}

}  // namespace darkdecay
