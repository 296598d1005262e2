#include <algorithm>
#include <cmath>
#include <sstream>

#include "darkdecay/compare.hpp"
#include "prior.hpp"

namespace darkdecay::prior {
namespace {

constexpr double kDecayTolerance = 3e-4;  // Of the power without decays.
constexpr double kLowestK = 1e-3;         // 1/Mpc; the reference cases start about here.

void note(Finding& worst, double excess, const std::string& name, double at) {
  if (excess <= worst.excess) return;
  std::ostringstream place;
  place << name << ' ' << at;
  worst = {std::isnan(excess) ? HUGE_VAL : excess, place.str()};
}

struct PowerSpectrum {
  Field field;
  Regime regime;
  double z;

  std::vector<double> of(const Solution& solution, const std::vector<double>& k) const {
    return solution.power(k, z, field, regime);
  }
  std::string name() const {
    return std::string(regime == Regime::nonlinear ? "halofit " : "") +
           (field == Field::matter ? "P_m" : "P_cb") + (z == 0 ? " today" : " early") + " at k =";
  }
};

std::vector<PowerSpectrum> power_spectra(const Solution& solution) {
  std::vector<PowerSpectrum> spectra;
  for (const double z : solution.contents().redshifts) {
    spectra.push_back({Field::matter, Regime::linear, z});
    spectra.push_back({Field::cdm_baryons, Regime::linear, z});
    if (solution.contents().nonlinear) spectra.push_back({Field::matter, Regime::nonlinear, z});
  }
  return spectra;
}

std::vector<double> compared_wavenumbers(const Solution& reference, double z) {
  std::vector<double> k = reference.wavenumbers(z);
  std::erase_if(k, [&](double value) { return value < kLowestK || value > reference.contents().k_max; });
  return k;
}

/// The power, with its troughs filled in. Where baryons dominate it has zeros, at which no relative error is
/// finite.
double filled_power(const std::vector<double>& k, const std::vector<double>& power, std::size_t at) {
  constexpr double kReach = 1.3;
  double left = 0, right = 0;
  for (std::size_t i = at + 1; i-- > 0 && k[i] * kReach > k[at];) left = std::max(left, power[i]);
  for (std::size_t i = at; i < k.size() && k[i] < kReach * k[at]; ++i) right = std::max(right, power[i]);
  return std::min(left, right);
}

Parameters linear_power_alone(Parameters point) {
  return point.set("check_errors", "no")
      .set("output", "mPk")
      .erase("lensing")
      .erase("non_linear")
      .erase("tau_reio");
}

Solution without_decays(const Parameters& point, const Solution& solution, const SolveOptions& options) {
  Parameters stable = linear_power_alone(point);
  for (const Parameters::Entry& entry : point.entries()) {
    if (entry.key.starts_with("Gamma_ddm")) stable.set(entry.key, 0);
  }
  stable.erase("kappa_ddm").erase("a_t_ddm").erase("survival_ddm");
  return solve(stable.set("Gamma_ddm_over_H0", 0).erase("theta_s_100").set("h", solution.derived("h")),
               options);
}

}  // namespace

std::string_view physical_cause(const ComputationError& error) {
  for (const std::string_view cause :
       {"no h gives", "cannot be reached", "w0_fld + wa_fld", "H^2 falls to zero", "the matter is nonlinear",
        "keeps the gas ionised", "near the antipode", "c when it decays",
        "names no particle that can decay"}) {
    if (std::string_view(error.what()).find(cause) != std::string_view::npos) return cause;
  }
  return {};
}

Finding check_finite(const Parameters& point, const SolveOptions& options) {
  const Solution solution = solve(Parameters(point).set("check_errors", "no"), options);
  Finding worst;
  const auto require = [&](double value, bool positive, const std::string& name, double at) {
    if (!std::isfinite(value) || (positive && value <= 0)) note(worst, HUGE_VAL, name, at);
  };
  for (const Table* cl : {&solution.unlensed_cl(), &solution.lensed_cl()}) {
    for (const std::string& name : cl->names) {
      const bool positive =
          name == "TT" || name == "EE" || name == "phiphi" || (name == "BB" && cl == &solution.lensed_cl());
      const std::vector<double>& values = (*cl)[name];
      for (std::size_t l = 2; l < values.size(); ++l) require(values[l], positive, name, l);
    }
  }
  for (const PowerSpectrum& spectrum : power_spectra(solution)) {
    const std::vector<double> k = solution.wavenumbers(spectrum.z), power = spectrum.of(solution, k);
    const std::string name = spectrum.name();
    for (std::size_t i = 0; i < k.size(); ++i) require(power[i], true, name, k[i]);
  }
  for (const auto& [name, value] : solution.derived()) {
    if (name != "lifetime_ddm") require(value, false, name, value);  // That is infinite without decays.
  }
  return worst;
}

Finding check_accuracy(const Parameters& point, const SolveOptions& options) {
  const Solution unchecked = solve(Parameters(point).set("check_errors", "no"), options);
  const Solution solution = solve(point, unchecked, options);
  const auto tells_of_refining = [](const std::string& text) { return text.ends_with("accuracy = high"); };
  Finding worst{.warned = !error_warnings(error_estimate(solution)).empty(),
                .checked = !checked_errors(solution).empty(),
                .refined = std::ranges::any_of(solution.warnings(), tells_of_refining)};
  const std::vector<SpectrumChange> errors = error_estimate(point, solution, options);
  for (const SpectrumChange& error : errors) {
    if (error.excess <= worst.excess) continue;
    worst.excess = std::isnan(error.excess) ? HUGE_VAL : error.excess;
    worst.place = error.spectrum + " at " + error.excess_place;
  }
  if (worst.refined) return worst;  // The errors are then those of another solve.
  double estimated_excess = 0;
  for (const SpectrumChange& estimate : error_estimate(unchecked)) {
    double measured = 0;
    for (const SpectrumChange& error : errors) {
      if (error.quantity == estimate.quantity) measured = std::max(measured, error.change);
    }
    worst.estimates.emplace_back(estimate.quantity, estimate.change / measured);
    estimated_excess = std::max(estimated_excess, estimate.excess);
  }
  worst.estimates.emplace_back("the worst", estimated_excess / worst.excess);
  return worst;
}

Finding check_hierarchy(const Parameters& point, const SolveOptions& options) {
  for (const Parameters::Entry& entry : point.entries()) {
    if (entry.value.starts_with("product_")) return {};  // The hierarchy has no chains.
  }
  Parameters linear = linear_power_alone(point).set("P_k_max_1/Mpc", 1);
  const Solution direct = solve(linear, options), stable = without_decays(linear, direct, options);
  const Solution hierarchy = solve(linear.set("ddm_method", "hierarchy"), options);
  Finding worst;
  for (const PowerSpectrum& spectrum : power_spectra(direct)) {
    const std::vector<double> k = compared_wavenumbers(hierarchy, spectrum.z), scale = spectrum.of(stable, k);
    const std::vector<double> power = spectrum.of(direct, k), expected = spectrum.of(hierarchy, k);
    const std::string name = spectrum.name();
    for (std::size_t i = 0; i < k.size(); ++i) {
      note(worst, std::abs(power[i] - expected[i]) / (kDecayTolerance * filled_power(k, scale, i)), name,
           k[i]);
    }
  }
  return worst;
}

}  // namespace darkdecay::prior
