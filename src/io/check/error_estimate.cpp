#include "io/check/error_estimate.hpp"

#include <algorithm>
#include <cmath>

#include "io/check/stage_errors.hpp"
#include "io/input/numbers.hpp"
#include "io/solve_parameters.hpp"
#include "nonlinear/decays/stable_twin.hpp"

namespace darkdecay {
namespace {

/// An estimate that is more of the promise than this is too rough to say whether the promise is kept.
constexpr double kTrustedShare = 0.8;

/// The share of today's matter that has decayed to more than two bodies.
double many_body_share(const Background& background) {
  const Decays& decays = background.cosmology().decays;
  double mass = 0;
  for (std::size_t i = 0; i < decays.size(); ++i)
    mass += decays[i].lines.size() > 2 ? background.decayed_mass(i, 1) : 0;
  return mass / background.at(1).matter();
}

/// Whether a law of decay turns the potentials too briskly for Limber's approximation of their late signal.
bool has_burst(const Background& background) {
  for (std::size_t i = 0; i < background.cosmology().decays.size(); ++i) {
    if (background.decay_history(i).sharpness() > 2) return true;
  }
  return false;
}

bool has_sensitive_fit(const Solution::Data& data) {
  const NonlinearModel* fit = data.contents.matter_power && data.matter ? data.matter->nonlinear() : nullptr;
  return fit != nullptr &&
         std::ranges::any_of(data.contents.redshifts, [&](double z) { return fit->is_sensitive(z); });
}

/// Whether the sweep of the prior vouches for this model. docs/robustness.md has its ranges.
bool is_tested(const Model& model, const Solution::Data& data) {
  const Homogeneous& universe = data.transfers->universe;
  const Cosmology& cosmology = universe.background.cosmology();
  const Request& request = model.request;
  const auto within = [](double value, double low, double high) { return value >= low && value <= high; };
  const double recombination_a = 1 / (1 + universe.thermodynamics.recombination_redshift());
  const BackgroundState recombination = universe.background.at(recombination_a),
                        soon_after = universe.background.at(std::min(10 * recombination_a, 1.0));
  // From the CMB's largest scales to the lenses' smallest.
  const double tilt = std::log(data.primordial.power(1) / data.primordial.power(1e-3)) / std::log(1e3);
  const bool usual_lenses =
      request.lensing_tilt == 0 &&
      request.lensing_amplitude * std::pow(request.lensing_rescale, 2) * data.primordial.power(0.05) < 1e-8;
  // Such products act on the sound waves, which then feel what the kernels' taper leaves out.
  const bool has_fast_products = 3 * recombination.products.p > 0.15 * std::pow(recombination.hubble, 2);
  const bool usual_products = !request.cmb() || !(has_fast_products || has_burst(universe.background));
  // No estimate sees the sums of particles that decay in flight, whose errors grow with k and with l.
  constexpr int kDampingTail = 4000;
  const bool usual_flights = !has_decays_in_flight(cosmology.decays) ||
                             (data.contents.k_max <= 10 && data.contents.l_max <= kDampingTail);
  // Nor the error of a few lines that stand for a spectrum, which shows where the products erase much power.
  const bool usual_lines = !request.matter() || many_body_share(universe.background) < 0.2;
  // Light leaves more electrons after recombination, whose scatterings fill the far damping tail.
  const bool has_light =
      model.thermal.injection.decay_fraction > 0 ||
      std::ranges::any_of(cosmology.decays, [](const Decay& d) { return d.light_share > 0; });
  // So do potentials that decay soon after. On these scales even slow products stream out of them.
  const bool has_early_products = soon_after.products.rho > 0.1 * std::pow(soon_after.hubble, 2);
  double dark_matter = cosmology.omega_cdm;
  for (const Decay& decay : cosmology.decays) dark_matter += decay.omega_parent;
  // Much dark matter makes strong, small lenses and late sources, which rule that tail.
  const int most_l = has_light || has_early_products || dark_matter > 0.2 ? kDampingTail : 10'000;
  const auto derived = [&](std::string_view name, double absent) {
    const auto found = std::ranges::find(data.derived, name, &NamedValues::value_type::first);
    return found == data.derived.end() ? absent : found->second;
  };
  // If decays have taken it by recombination, the baryons' damped waves are all the structure there is.
  const double left = cosmology.omega_b / recombination.baryons *
                      (recombination.cdm + recombination.parent + recombination.products.trace());
  const bool usual_contents = within(cosmology.T_cmb, 2.5, 3) && within(cosmology.omega_b, 0.015, 0.035) &&
                              within(dark_matter, 0.04, 0.3) && left > 0.03 &&
                              derived("omega_ncdm", 0) <= 0.12 &&
                              universe.background.effective_neutrino_number() < 10;
  // No estimate sees a hierarchy's few shells, which matter as the relics rival the cold matter.
  const bool usual_shells =
      model.methods.relics != RelicMethod::hierarchy || derived("omega_ncdm", 0) < 0.15 * dark_matter;
  const bool usual_expansion = within(cosmology.h, 0.5, 0.95) && std::abs(cosmology.Omega_k) <= 0.1 &&
                               within(derived("w0_fld", -1), -2, -0.3) && within(derived("wa_fld", 0), -3, 1);
  return request.scalars && usual_contents && usual_expansion &&
         universe.thermodynamics.reionisation_optical_depth() < 0.201 && std::abs(tilt) < 0.25 &&
         (usual_lenses || !request.lensing_potential) && usual_products && usual_flights && usual_lines &&
         usual_shells && data.contents.l_max <= most_l && data.contents.z_max <= 1000 &&
         !has_sensitive_fit(data);
}

/// `reference` has no level above it, so the errors of `high` bound its own.
Accuracy judge_of(Accuracy accuracy) {
  return accuracy == Accuracy::high ? Accuracy::reference : Accuracy::high;
}

/// The same spectra at the next accuracy.
Solution judge(Model model, const Executor& executor) {
  model.accuracy = judge_of(model.accuracy);
  model.request.history_wavenumbers.clear();
  return solve(model, executor);
}

bool has_spectra(const Model& model, const Solution& solution) {
  return solution.contents().l_max > 0 || model.request.matter();
}

/// In units of what the model's accuracy promises.
std::vector<SpectrumChange> errors_of(const Model& model, const Solution& solution, const Solution& reference,
                                      const Executor& executor) {
  std::optional<Solution> stable;
  const std::optional<Perturbations>& perturbations = solution.data().transfers->perturbations;
  if (model.request.matter_power && perturbations && perturbations->has_decays()) {
    Model twin = stable_twin(model, solution.data().transfers->universe);
    twin.request.nonlinear = false;
    twin.primordial = solution.data().primordial;
    twin.primordial.sigma8 = twin.primordial.S8 = std::nullopt;
    try {
      stable = solve(twin, executor);
    } catch (const ComputationError&) {
      stable.reset();  // There is no such universe, and so no allowance for erased power.
    }
  }
  std::vector<SpectrumChange> errors = largest_changes(solution, reference, stable ? &*stable : nullptr);
  for (SpectrumChange& error : errors) error.excess /= promise_of(model.accuracy);
  return errors;
}

/// Such as "the numerical error of TT at l = 2 is 3 times what accuracy promises"; empty if it is within
/// that.
std::string worst_miss(const std::vector<SpectrumChange>& errors, const std::string& verb) {
  const auto worst = std::ranges::max_element(errors, {}, &SpectrumChange::excess);
  if (worst == errors.end() || worst->excess <= 1) return "";
  return "the numerical error of " + worst->spectrum + " at " + worst->excess_place + " " + verb + " " +
         rounded_text(worst->excess, 2) + " times what accuracy promises";
}

}  // namespace

Solution checked_solve(ParsedInput input, const Executor& executor, const Solution* previous) {
  const Model& model = input.model;
  auto data = solve_data(model, executor, previous, input.warnings);
  data->estimated_errors = stage_errors(*data, model.accuracy);
  // Whoever asks for more than `default`, or for a method that is there for comparison, is checking already.
  const bool is_routine = model.accuracy <= Accuracy::standard && model.methods.decay == DecayMethod::direct;
  const auto is_near_promise = [](const SpectrumChange& error) { return error.excess > kTrustedShare; };
  const bool controls =
      input.error_check == ErrorCheck::automatic && is_routine &&
      (!is_tested(model, *data) || std::ranges::any_of(data->estimated_errors, is_near_promise));
  if ((!controls && input.error_check != ErrorCheck::yes) || !has_spectra(model, Solution(data))) {
    if (const std::string miss = worst_miss(data->estimated_errors, "is estimated at"); !miss.empty())
      data->warnings.push_back(miss + ": raise accuracy");
    return Solution(data);
  }

  const Solution reference = judge(model, executor);
  data->errors = errors_of(model, Solution(data), reference, executor);
  if (const std::string miss = worst_miss(data->errors, "was"); controls && !miss.empty()) {
    Model finer = model;
    finer.accuracy = judge_of(model.accuracy);
    data = solve_data(finer, executor, &reference, std::move(input.warnings));
    data->warnings.push_back(miss + ", so these results are those of accuracy = high");
    data->errors = errors_of(model, Solution(data), judge(finer, executor), executor);
  }
  std::ranges::copy(error_warnings(data->errors), std::back_inserter(data->warnings));
  return Solution(data);
}

std::vector<SpectrumChange> error_estimate(const Parameters& parameters, const Solution& solution,
                                           const SolveOptions& options) {
  if (!checked_errors(solution).empty()) return checked_errors(solution);
  const Model model = parse_input(parameters).model;
  if (!has_spectra(model, solution)) return {};
  const Executor executor = executor_for(options);
  return errors_of(model, solution, judge(model, executor), executor);
}

const std::vector<SpectrumChange>& error_estimate(const Solution& solution) {
  return checked_errors(solution).empty() ? solution.data().estimated_errors : checked_errors(solution);
}

const std::vector<SpectrumChange>& checked_errors(const Solution& solution) { return solution.data().errors; }

std::vector<std::string> error_warnings(const std::vector<SpectrumChange>& errors) {
  const std::string miss = worst_miss(errors, "is");
  if (miss.empty()) return {};
  return {miss + ": raise accuracy"};
}

}  // namespace darkdecay
