// The pipeline: homogeneous universe, perturbations, transfer functions, spectra.
#include "solve/solve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "nonlinear/decays/response_model.hpp"
#include "nonlinear/decays/stable_twin.hpp"
#include "projection/nonlinear_lensing.hpp"
#include "solve/angular.hpp"
#include "solve/error_control.hpp"

namespace darkdecay {
namespace {

bool normalised_by_sigma8(const Primordial& primordial) { return primordial.sigma8 || primordial.S8; }

/// The part of a model that its Transfers depend on.
Model transfer_model(Model model) {
  model.request.matter_power |= normalised_by_sigma8(model.primordial) && !model.request.matter();
  model.request.lensing_amplitude = 1;
  model.primordial = {};
  model.nonlinear = {.decays = model.nonlinear.decays};
  return model;
}

/// Makes the slices that the spectra are about to ask for.
void prepare_slices(const Model& model, const TransferSlices& slices, const Executor& executor) {
  if (!needs_nonlinear_lensing(model.request)) return;
  const std::vector<double> smooth = nonlinear_lensing_redshifts(slices.perturbations().precision());
  const std::vector<double>& listed = model.request.redshifts;
  executor.for_each(smooth.size(), [&](std::size_t i) {
    const bool is_listed = model.request.matter_power && std::ranges::count(listed, smooth[i]) > 0;
    slices.at(smooth[i], is_listed ? Ripple::include : Ripple::omit);
  });
}

/// The stage's own derived parameters, and each decay product's mean speed at birth.
NamedValues homogeneous_parameters(const Homogeneous& universe) {
  const auto named = derived_parameters(universe);
  NamedValues values(named.begin(), named.end());
  for (const Decay& decay : universe.background.cosmology().decays) {
    for (int product = 0; product < decay.product_count; ++product)
      values.emplace_back("v_kick" + std::to_string(product + 1) + "_" + decay.name(),
                          decay.mean_kick(product));
  }
  return values;
}

std::shared_ptr<const Transfers> solve_transfers(const Model& model, Stages& stages,
                                                 const Transfers* neighbour = nullptr);

bool needs_twin(const Model& model, const Background& background) {
  return model.request.nonlinear && (model.request.matter() || model.request.lensing_potential) &&
         model.nonlinear.decays == DecayNonlinearity::response && !birth_channels(background).empty();
}

std::shared_ptr<const Transfers> solve_twin(const Model& model, const Homogeneous& universe,
                                            const Transfers* neighbour, const Executor& executor) try {
  Stages unlisted(executor);
  return solve_transfers(stable_twin(model, universe), unlisted, neighbour ? neighbour->twin.get() : nullptr);
} catch (const SolverError&) {
  throw;
} catch (const ComputationError& error) {
  throw ComputationError(
      std::string("ddm_nonlinear = response needs the same universe without decays, but ") + error.what());
}

std::shared_ptr<const Transfers> solve_transfers(const Model& model, Stages& stages,
                                                 const Transfers* neighbour) {
  const Executor& executor = stages.executor();
  const Request& request = model.request;
  auto result = std::make_shared<Transfers>(
      Transfers{model, stages.run("homogeneous", [&] { return solve_homogeneous(model); })});
  const Homogeneous& universe = result->universe;
  std::shared_ptr<const RaggedRows> source_rows;
  const auto perturb = [&] {
    if (!request.scalars) return;
    if (!request.cmb() && !request.matter() && request.history_wavenumbers.empty()) return;
    const Plan* lent = neighbour && neighbour->perturbations ? &neighbour->perturbations->plan() : nullptr;
    ControlledModes modes =
        stages.run("perturbations", [&] { return controlled_modes(model, universe, lent, executor); });
    result->perturbations = modes.slices->perturbations();
    result->slices = std::move(modes.slices);
    result->errors = modes.errors;
    result->refinement = modes.refinement;
    source_rows = std::move(modes.source_rows);
  };
  stages.side_by_side(perturb, [&] {
    result->derived = homogeneous_parameters(universe);
    if (request.tensors) {
      result->tensors = stages.run("tensors", [&] {
        return TensorTransfer(TensorSources(model, universe.background, universe.thermodynamics, executor),
                              request, executor);
      });
    }
    if (needs_twin(model, universe.background))
      result->twin =
          stages.run("stable twin", [&] { return solve_twin(model, universe, neighbour, executor); });
  });
  if (!result->perturbations) return result;

  const Perturbations& perturbations = *result->perturbations;
  std::ranges::copy(perturbations.derived(), std::back_inserter(result->derived));
  const auto project = [&] {
    if (!request.cmb()) return;
    result->harmonic = stages.run(
        "line of sight", [&] { return HarmonicTransfer(model, perturbations, source_rows, executor); });
  };
  stages.side_by_side(project, [&] { prepare_slices(model, *result->slices, executor); });
  return result;
}

double derived(const Transfers& transfers, std::string_view name) {
  return std::ranges::find(transfers.derived, name, &NamedValues::value_type::first)->second;
}

/// S8 = sigma8 sqrt(Omega_m / 0.3)
double s8_over_sigma8(const Transfers& transfers) { return std::sqrt(derived(transfers, "Omega_m") / 0.3); }

/// Linear spectra scale with the amplitude, so sigma8 needs no search.
Primordial normalise(Primordial primordial, const Transfers& transfers) {
  if (!normalised_by_sigma8(primordial)) return primordial;
  const double wanted = primordial.sigma8.value_or(primordial.S8.value_or(0) / s8_over_sigma8(transfers));
  const Background& background = transfers.universe.background;
  const MatterPower trial(*transfers.slices, background, primordial);
  primordial.amplitude *= wanted * wanted / trial.variance(sigma8_radius(background), 0, Field::matter).total;
  return primordial;
}

LinearMatter linear_matter(const Transfers& transfers, const Primordial& primordial) {
  return {*transfers.slices, transfers.universe.background, primordial};
}

/// Null if the request is linear.
std::unique_ptr<const NonlinearModel> nonlinear_model(const Model& model, const Transfers& transfers,
                                                      const Primordial& primordial) {
  if (!model.request.nonlinear) return nullptr;
  if (!transfers.twin) return make_nonlinear_fit(linear_matter(transfers, primordial), model.nonlinear);
  return std::make_unique<const ResponseModel>(decaying_universe(transfers, primordial), model.nonlinear);
}

/// Computes P(k) at the request's redshifts, so that a spectrum with no value fails the solve.
void check_power(const MatterPower& matter, std::span<const double> k, const Request& request,
                 const Executor& executor) {
  const Regime regime = request.nonlinear ? Regime::nonlinear : Regime::linear;
  executor.for_each(request.redshifts.size(), [&](std::size_t i) {
    if (std::ranges::min(matter.power(k, request.redshifts[i], Field::matter, regime)) <= 0) {
      throw SolverError("the matter power spectrum is not positive");
    }
  });
}

NamedValues matter_parameters(const MatterPower& matter, const Transfers& transfers) {
  const double radius = sigma8_radius(transfers.universe.background);
  const double sigma8 = std::sqrt(matter.variance(radius, 0, Field::matter).total);
  if (!std::isfinite(sigma8)) throw SolverError("sigma8 is not finite");
  const ForestParameters forest = matter.forest();
  return {{"sigma8", sigma8},
          {"sigma8_cb", std::sqrt(matter.variance(radius, 0, Field::cdm_baryons).total)},
          {"S8", sigma8 * s8_over_sigma8(transfers)},
          {"Delta2_star", forest.amplitude},
          {"n_star", forest.slope},
          {"alpha_star", forest.running}};
}

void add_matter_spectra(const Request& request, Solution::Data& data, Stages& stages) {
  const Transfers& transfers = *data.transfers;
  if (!data.matter || !transfers.perturbations || !transfers.model.request.matter()) return;
  const MatterPower& matter = *data.matter;
  const std::span<const double> k = transfers.perturbations->wavenumbers();
  const NamedValues values = stages.run("matter power", [&] {
    if (request.matter_power) check_power(matter, k, request, stages.executor());
    return matter_parameters(matter, transfers);
  });
  data.derived.insert(data.derived.end(), values.begin(), values.end());
}

Contents contents_of(const Request& request, const Cosmology& cosmology) {
  double z_max = request.z_max;
  for (const double z : request.redshifts) z_max = std::max(z_max, z);
  return {.temperature = request.temperature,
          .polarisation = request.polarisation,
          .lensing_potential = request.lensing_potential,
          .lensed = request.lensed,
          .matter_power = request.matter_power,
          .density_transfer = request.density_transfer,
          .velocity_transfer = request.velocity_transfer,
          .nonlinear = request.nonlinear,
          .tensors = request.tensors,
          .distinct_cdm_baryons = !cosmology.relics.empty() || !cosmology.decays.empty(),
          .l_max = request.cmb() ? request.l_max : 0,
          .k_max = request.matter() ? request.k_max * (request.k_max_in_h ? cosmology.h : 1) : 0,
          .z_max = z_max,
          .redshifts = request.redshifts,
          .history_wavenumbers = request.history_wavenumbers};
}

}  // namespace

DecayingUniverse decaying_universe(const Transfers& transfers, const Primordial& primordial,
                                   const ResponseConstants& constants) {
  return {linear_matter(transfers, primordial),
          linear_matter(transfers.twin ? *transfers.twin : transfers, primordial),
          birth_channels(transfers.universe.background), constants};
}

std::shared_ptr<Solution::Data> solve_data(const Model& model, const Executor& executor,
                                           const Solution* previous, std::vector<std::string> warnings,
                                           Lend lend) {
  Stages stages(executor);
  const Model shared = transfer_model(model);
  auto data = std::make_shared<Solution::Data>();
  const bool reusable = previous && previous->data().transfers->model == shared;
  const bool lends_plan = previous && lend == Lend::transfers_or_plan;
  data->transfers =
      reusable ? previous->data().transfers
               : solve_transfers(shared, stages, lends_plan ? previous->data().transfers.get() : nullptr);
  const Transfers& transfers = *data->transfers;
  const Background& background = transfers.universe.background;

  data->estimates = transfers.errors;
  data->contents = contents_of(model.request, background.cosmology());
  data->primordial = normalise(model.primordial, transfers);
  data->derived = primordial_parameters(data->primordial, model.request);
  data->derived.insert(data->derived.end(), transfers.derived.begin(), transfers.derived.end());
  data->derived.emplace_back("exp_m_2_tau_As",
                             std::exp(-2 * derived(transfers, "tau_reio")) * data->primordial.amplitude);
  if (transfers.slices) {
    data->matter.emplace(*transfers.slices, background, data->primordial,
                         nonlinear_model(model, transfers, data->primordial));
  }
  stages.side_by_side([&] { add_angular_spectra(model, *data, stages); },
                      [&] { add_matter_spectra(model.request, *data, stages); });

  warn_of_table(*data, warnings);
  if (data->matter && data->matter->nonlinear()) data->matter->nonlinear()->warn(data->contents, warnings);
  transfers.universe.thermodynamics.warn(warnings);
  data->warnings = std::move(warnings);
  data->timings = stages.finish();
  return data;
}

std::shared_ptr<const Transfers> solve_transfers(const Model& model, const Executor& executor) {
  Stages stages(executor);
  return solve_transfers(transfer_model(model), stages);
}

}  // namespace darkdecay
