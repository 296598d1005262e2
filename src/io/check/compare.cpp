#include "darkdecay/compare.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/check/stage_errors.hpp"
#include "io/input/numbers.hpp"
#include "io/input/text.hpp"

namespace darkdecay {
namespace {

using Values = std::vector<double>;

/// Of the column of that name; the cross spectra with the lenses have none.
double angular_tolerance(const std::string& name, double l) {
  constexpr std::array<std::pair<std::string_view, Spectrum>, 5> kColumns{{{"TT", Spectrum::tt},
                                                                           {"EE", Spectrum::ee},
                                                                           {"TE", Spectrum::te},
                                                                           {"BB", Spectrum::bb},
                                                                           {"phiphi", Spectrum::pp}}};
  for (const auto& [column, spectrum] : kColumns) {
    if (name == column) return tolerance(spectrum, l);
  }
  return HUGE_VAL;
}

/// Two versions of a function of l or of k.
struct Curves {
  const Values &argument, &values, &reference;
  bool in_k = true;

  /// The largest |values - reference| / scale, where the scale is not zero, and its place. -1 if none is.
  std::pair<double, std::string> largest(const Values& scale) const {
    double change = -1;
    std::size_t row = 0;
    for (std::size_t i = 0; i < scale.size() && !std::isnan(change); ++i) {
      const double here = std::abs((values[i] - reference[i]) / scale[i]);
      if (scale[i] == 0 || here <= change) continue;
      change = here;
      row = i;
    }
    if (change < 0) return {change, ""};
    return {change, place_text(!in_k, argument[row])};
  }

  void add_to(std::vector<SpectrumChange>& changes, std::string spectrum, std::string quantity,
              const Values& scale, const Values& allowed = {}) const {
    const auto [change, place] = largest(scale);
    const auto [excess, excess_place] = largest(allowed);
    if (change < 0) return;
    changes.push_back(
        {std::move(spectrum), change, place, std::move(quantity), excess < 0 ? 0 : excess, excess_place});
  }
};

/// The largest |value| within a factor `reach` below each k, and above it.
std::pair<Values, Values> nearby_peaks(const Values& k, const Values& values, double reach) {
  Values below(k.size()), above(k.size());
  for (std::size_t at = 0; at < k.size(); ++at) {
    for (std::size_t i = at + 1; i-- > 0 && k[i] * reach > k[at];)
      below[at] = std::max(below[at], std::abs(values[i]));
    for (std::size_t i = at; i < k.size() && k[i] < reach * k[at]; ++i)
      above[at] = std::max(above[at], std::abs(values[i]));
  }
  return {below, above};
}

/// The power with its troughs filled in. Where baryons dominate it has zeros.
Values filled(const Values& k, const Values& power) {
  auto [below, above] = nearby_peaks(k, power, 1.3);
  for (std::size_t i = 0; i < k.size(); ++i) below[i] = std::min(below[i], above[i]);
  return below;
}

Values envelope(const Values& k, const Values& values) {
  auto [below, above] = nearby_peaks(k, values, 2);
  for (std::size_t i = 0; i < k.size(); ++i) below[i] = std::max(below[i], above[i]);
  return below;
}

Values angular_scale(const Table& cl, const std::string& name) {
  constexpr std::array<std::array<std::string_view, 3>, 3> kCrossSpectra{
      {{"TE", "TT", "EE"}, {"TPhi", "TT", "phiphi"}, {"Ephi", "EE", "phiphi"}}};
  Values scale = cl[name];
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
    const Values scale = angular_scale(reference, name);
    Values allowed = scale;
    for (std::size_t l = 0; l < scale.size(); ++l) {
      if (scale[l] != 0) allowed[l] *= angular_tolerance(name, static_cast<double>(l));
    }
    const std::string quantity = name == "phiphi" ? "pp" : lower_case(name.substr(0, 2));
    Curves{cl["l"], cl[name], reference[name], false}.add_to(changes, (lensed ? "lensed " : "") + name,
                                                             quantity, scale, allowed);
  }
}

/// The matter's outputs at one redshift.
class MatterChanges {
 public:
  // The reference's finer grid also tests the interpolation between the solution's rows.
  MatterChanges(const Solution& solution, const Solution& reference, double z,
                std::vector<SpectrumChange>& changes)
      : solution_(solution), reference_(reference), z_(z), k_(reference.wavenumbers(z)), changes_(changes) {
    const double k_max = solution.contents().k_max,
                 lowest = std::min(solution.wavenumbers(z).front(), k_max / 2);
    std::erase_if(k_, [&](double value) { return value < lowest || value > k_max; });
  }

  void add_power(const std::string& name, const char* quantity, Field field, Regime regime,
                 const Solution* stable) {
    const Values expected = reference_.power(k_, z_, field, regime), scale = filled(k_, expected);
    const Spectrum spectrum = regime == Regime::nonlinear ? Spectrum::pk_nonlinear : Spectrum::pk;
    Values allowed = stable != nullptr ? stable->power(k_, z_, field) : Values(k_.size());
    for (std::size_t i = 0; i < k_.size(); ++i)
      allowed[i] = std::max(kDecayTolerance * allowed[i], tolerance(spectrum, k_[i]) * scale[i]);
    Curves{k_, solution_.power(k_, z_, field, regime), expected}.add_to(changes_, label(name), quantity,
                                                                        scale, allowed);
  }

  void add_growth() {
    constexpr double kStep = 1.5;  // A factor in k. The rate is an average over ln k.
    Values k, rates, expected;
    while (!k_.empty()) {
      const double next = k.empty() ? k_.back() : k.back() / kStep;
      if (next < std::max(k_.front(), kLowestPromisedK)) break;
      k.push_back(next);
      rates.push_back(solution_.growth_rate(next, z_));
      expected.push_back(reference_.growth_rate(next, z_));
    }
    // A rate may pass through zero, so its change is absolute up to a rate of 1.
    Values scale = expected;
    for (double& value : scale) value = std::max(std::abs(value), 1.0);
    Curves{k, rates, expected}.add_to(changes_, label("growth rate"), "growth_rate", scale);
  }

  void add_transfers() {
    const Values solved = solution_.wavenumbers(z_);
    std::erase_if(k_, [&](double value) { return value < solved.front(); });
    const Table table = solution_.transfer(k_, z_), expected = reference_.transfer(k_, z_);
    for (const std::string& name : std::span(table.names).subspan(1))
      Curves{k_, table[name], expected[name]}.add_to(changes_, label(name), name,
                                                     envelope(k_, expected[name]));
  }

 private:
  std::string label(const std::string& name) const { return name + ", z = " + rounded_text(z_); }

  const Solution &solution_, &reference_;
  double z_;
  Values k_;
  std::vector<SpectrumChange>& changes_;
};

}  // namespace

std::vector<SpectrumChange> largest_changes(const Solution& solution, const Solution& reference,
                                            const Solution* stable) {
  const Contents& contents = solution.contents();
  std::vector<SpectrumChange> changes;
  if (contents.l_max > 0)
    add_angular_changes(solution.unlensed_cl(), reference.unlensed_cl(), false, changes);
  if (contents.lensed) add_angular_changes(solution.lensed_cl(), reference.lensed_cl(), true, changes);
  const bool transfers = contents.density_transfer || contents.velocity_transfer;
  for (const double z : contents.redshifts) {
    if (!contents.matter_power && !transfers) break;
    MatterChanges matter(solution, reference, z, changes);
    if (contents.matter_power) {
      matter.add_power("P_m", "pk", Field::matter, Regime::linear, stable);
      if (contents.distinct_cdm_baryons)
        matter.add_power("P_cb", "pk_cb", Field::cdm_baryons, Regime::linear, stable);
      if (contents.nonlinear)
        matter.add_power("nonlinear P_m", "pk_nonlinear", Field::matter, Regime::nonlinear, stable);
      matter.add_growth();
    }
    if (transfers) matter.add_transfers();
  }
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
