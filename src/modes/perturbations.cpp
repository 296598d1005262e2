#include "modes/perturbations.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "darkdecay/errors.hpp"
#include "methods/sector_methods.hpp"
#include "model/refinement.hpp"
#include "modes/cmb_sources.hpp"
#include "modes/matter.hpp"
#include "modes/pilot.hpp"
#include "modes/source_errors.hpp"
#include "modes/species_table.hpp"

namespace darkdecay {
namespace {

constexpr double kRipplePhaseStep = 0.8;  // Radians of k chi between the rows of a table.
// A spline through the modes alone is cruder than their stencils, and would step as the ripple added a row.
constexpr int kLeastRowsPerMode = 2;

std::vector<Species> species_of(const SectorMethods& methods) {
  std::vector<Species> species;
  for (const auto& method : methods) {
    for (const Species& one : method->species()) species.push_back(one);
  }
  return species;
}

ModeTable::Kept kept_fields(const Request& request, const Substances& substances,
                            std::size_t sector_species) {
  const bool all = request.density_transfer || request.velocity_transfer;
  std::vector<int> kept(all ? kSubstanceFields : kMatterFields);
  std::iota(kept.begin(), kept.end(), 0);
  for (const Substances::Member& member : substances.members()) {
    if (!all && member.substance->weight() != Substance::Weight::matter) continue;
    for (int field = substance_field(member.slot); field < substance_field(member.slot + 1); ++field)
      kept.push_back(field);
  }
  for (std::size_t i = 0; i < sector_species * kChannels; ++i) kept.push_back(kFields + static_cast<int>(i));
  if (request.is_twin) return {kept};
  // Any other solve sums the streamed moments anew, and reads the march's only to estimate their error.
  const std::vector<int> streamed{kStreamedDensity, kStreamedFlux};
  for (const int field : streamed) std::erase(kept, field);
  return {kept, streamed};
}

/// Of the responses that are held at once. A small window stays in the cache, and is soon reused. But all
/// the blocks wait at its end, and one with sectors is larger than all the responses.
std::size_t window_bytes(const SectorMethods& methods, const Executor& executor) {
  constexpr std::size_t kBytesAThread = 200 << 10;
  return methods.empty() ? kBytesAThread * executor.threads() : SIZE_MAX;
}

/// Some modes on their way to today, and what is done with their past once they are there.
struct Job {
  Job(
      const ModeContext& context, const Lanes& k, std::vector<Sampling> samplings, SoundWaves waves,
      std::function<void(const Histories*)> then = [](const Histories*) {})
      : solver(context, k, std::move(samplings), waves), finish(std::move(then)) {}

  ModeSolver solver;
  std::function<void(const Histories*)> finish;
};

/// Takes each job through the windows of the responses. With one window, only the running jobs hold memory.
void run_jobs(std::size_t count, const std::function<std::unique_ptr<Job>(std::size_t)>& make,
              std::optional<MarchResponses>& responses, const Executor& executor) {
  std::vector<std::unique_ptr<Job>> jobs(count);
  for (bool is_first = true;
       is_first || std::ranges::any_of(jobs, [](const auto& job) { return job != nullptr; });
       is_first = false) {
    if (!is_first && responses) responses->advance();
    executor.for_each(count, [&](std::size_t i) {
      if (is_first) jobs[i] = make(i);
      if (!jobs[i] || !jobs[i]->solver.advance()) return;
      jobs[i]->finish(jobs[i]->solver.histories());
      jobs[i].reset();
    });
  }
}

/// A snapshot holds each mode's whole past, so a long list of wavenumbers is taken in pieces.
template <class Use>
void in_pieces(std::span<const double> k, const Use& use) {
  constexpr std::size_t kMostModes = 2048;
  for (std::size_t first = 0; first == 0 || first < k.size(); first += kMostModes)
    use(k.subspan(first, std::min(kMostModes, k.size() - first)));
}

void append(std::vector<double>& to, const std::vector<double>& values) {
  to.insert(to.end(), values.begin(), values.end());
}

}  // namespace

struct Perturbations::Data {
  Data(const Model& model, const Background& background, const Thermodynamics& thermodynamics, Plan planned,
       const Executor& executor, Estimates estimates, RaggedRows& source_rows);

  double time_of(double z) const { return z == 0 ? scales.today : background.conformal_time(1 / (1 + z)); }
  /// The same, or an InputError if the modes were not kept then.
  double solved_time(double z) const;
  Snapshot snapshot(double z, std::span<const double> k) const;
  /// The solved wavenumbers, and enough between them to resolve that ripple.
  std::vector<double> rows(const std::optional<RippleSum>& ripple) const;

  template <class Make>
  Table species_table(double z, std::span<const double> k, const Make& make) const;

  Request request;
  InstructionSet instruction_set;
  Background background;
  Plan plan;
  const Precision& precision = plan.precision();
  const Scales& scales = plan.scales;
  std::optional<ModeTable> modes;
  std::optional<MediumTable> medium;
  std::optional<FreeStreaming> streaming, finer_streaming;
  std::optional<SpeciesMoments> moments, finer_moments;
  std::optional<CmbSources> cmb;
  std::vector<Table> histories;
  NamedValues derived;
  ErrorBudget errors;

 private:
  std::unique_ptr<Job> pilot_job(const ModeContext& context, Pilot& pilot) const;
  /// The potential that the march took at recombination, less that from finer sums and their ripple.
  std::vector<double> potential_errors(const Probe& streamed, const Roles& roles) const;
  std::unique_ptr<Job> block_job(const ModeContext& context, std::size_t first_mode, RaggedRows& source_rows);
  std::unique_ptr<Job> history_job(const ModeContext& context, std::size_t index);
};

Perturbations::Data::Data(const Model& model, const Background& all_background,
                          const Thermodynamics& thermodynamics, Plan planned, const Executor& executor,
                          Estimates estimates, RaggedRows& source_rows)
    : request(model.request),
      instruction_set(executor.instruction_set()),
      background(all_background),
      plan(std::move(planned)) {
  const SectorMethods methods = sector_methods(model, background);
  const std::vector<Species> sector_species = species_of(methods);
  const WavenumberRange& range = plan.range;
  const Roles roles(model, background, range.highest);
  Probe streamed;
  for (const Species& species : all_species(background)) {
    if (roles.streams(species)) streamed.push_back({species, {}});
  }
  std::vector<double> exact_times;
  for (const double z : request.redshifts) exact_times.push_back(time_of(z));
  if (request.cmb()) exact_times.push_back(scales.recombination);
  modes.emplace(plan.wavenumbers, plan.matter_times, exact_times,
                kept_fields(request, background.substances(), sector_species.size()),
                streamed.empty() ? 0 : plan.knots.size(), instruction_set);
  const std::vector<double>& k = modes->wavenumbers();

  double earliest =
      std::min(mode_start_time(precision, plan.pacing ? plan.pacing->scales : scales, range.highest),
               modes->earliest());
  if (!plan.knots.empty()) earliest = std::min(earliest, plan.knots.front());
  for (const auto& method : methods) earliest = std::min(earliest, method->latest_start());

  medium = tabulate_medium(background, thermodynamics, roles, earliest, precision.medium_step, executor);
  if (!plan.pacing) plan.pacing = std::make_shared<const Pacing>(Pacing{scales, *medium});
  std::optional<MarchResponses> responses;
  executor.for_each(2, [&](std::size_t task) {
    if (task == 0 && request.cmb()) {
      cmb.emplace(plan, background, thermodynamics);
      source_rows = cmb->unset_rows(0, cmb->k.size(), CmbSources::kKinds);
    }
    if (streamed.empty()) return;
    if (task == 0) {
      if (estimates == Estimates::skip) return;
      // Finer sums for particles that decay in flight would cost more than the solve.
      finer_streaming.emplace(background, roles, *medium, refined(precision, {.streaming = kFinerSums}),
                              plan.knots, range, instruction_set, FreeStreaming::Flights::omit);
      return;
    }
    streaming.emplace(background, roles, *medium, precision, plan.knots, range, executor.instruction_set());
    responses.emplace(*streaming, streamed, range, window_bytes(methods, executor), executor);
  });
  moments.emplace(background, streaming ? &*streaming : nullptr, roles, sector_species, request.is_twin);
  if (finer_streaming) finer_moments = moments->with_sums_of(*finer_streaming);

  const std::vector<OwnMediumTable> own_media =
      tabulate_substances(background, earliest, precision.medium_step, executor);
  const ModeContext context{background.substances(),
                            precision,
                            scales,
                            *plan.pacing,
                            *medium,
                            own_media,
                            streaming ? &*streaming : nullptr,
                            responses ? &*responses : nullptr,
                            methods,
                            executor};
  std::vector<double> pilot_times = extreme_redshifts(request);
  for (double& time : pilot_times) time = time_of(time);
  std::vector<Pilot> pilots;
  if (estimates == Estimates::make) pilots = Pilot::choose(request, plan, cmb ? &*cmb : nullptr, pilot_times);
  const Precision finer = refined(precision, {.march = Pilot::kRefinement});
  const ModeContext pilot_context = context.with(finer);

  const std::size_t blocks = k.size() / kLanes;
  histories.resize(request.history_wavenumbers.size());
  const auto make_job = [&](std::size_t task) {
    if (task < histories.size()) return history_job(context, task);
    task -= histories.size();
    if (task < pilots.size()) return pilot_job(pilot_context, pilots[task]);
    // The costliest first.
    return block_job(context, (pilots.size() + blocks - 1 - task) * kLanes, source_rows);
  };
  run_jobs(histories.size() + pilots.size() + blocks, make_job, responses, executor);
  for (const auto& method : methods) std::ranges::copy(method->derived(), std::back_inserter(derived));
  const bool has_sources = estimates == Estimates::make && (request.temperature || request.polarisation);
  std::vector<double> of_potentials;
  executor.for_each(2, [&](std::size_t task) {
    if (task == 0 && has_sources) of_potentials = potential_errors(streamed, roles);
    if (task == 1 && cmb) cmb->limber = limber_nodes(scales, background, thermodynamics, *modes, executor);
  });
  if (estimates == Estimates::skip) return;

  std::vector<ErrorBudget> budgets(2 + pilots.size());
  executor.for_each(budgets.size(), [&](std::size_t task) {
    ErrorBudget& budget = budgets[task];
    if (task == 0 && has_sources)
      estimate_source_errors(*cmb, source_rows, request, of_potentials, executor, budget);
    if (task == 1 && request.lensing_potential) estimate_limber_error(*cmb, k, budget);
    if (task >= 2)
      pilots[task - 2].compare(request, background, *modes, source_rows, instruction_set, budget);
  });
  for (const ErrorBudget& budget : budgets) errors.add(budget);
}

std::unique_ptr<Job> Perturbations::Data::pilot_job(const ModeContext& context, Pilot& pilot) const {
  return std::make_unique<Job>(context, Lanes::load(&modes->wavenumbers()[pilot.first_mode()]),
                               pilot.samplings(instruction_set), SoundWaves::remove_if_damped);
}

std::vector<double> Perturbations::Data::potential_errors(const Probe& streamed, const Roles& roles) const {
  if (!finer_moments || scales.recombination < plan.knots[kKnotOrder - 1]) return {};
  const Snapshot state = modes->snapshot(scales.recombination, modes->wavenumbers());
  const double unit = 1.5 * std::pow(medium->at(state.tau).hubble, 2);
  const SpeciesMoments recorded_moments(background, &*streaming, roles, {}, true);
  std::vector<double> changes =
      finer_moments->of(state, streamed, kDensity + 1, unit, Ripple::include)[kDensity];
  const std::vector<double> used =
      recorded_moments.of(state, streamed, kDensity + 1, unit, Ripple::omit)[kDensity];
  for (std::size_t i = 0; i < changes.size(); ++i)
    changes[i] = (used[i] - changes[i]) / (state.k[i] * state.k[i]);
  return changes;
}

std::unique_ptr<Job> Perturbations::Data::block_job(const ModeContext& context, std::size_t first_mode,
                                                    RaggedRows& source_rows) {
  const auto table_samplings = modes->samplings(first_mode);
  std::vector<Sampling> samplings(table_samplings.begin(), table_samplings.end());
  if (cmb && first_mode < cmb->k.size())
    samplings.push_back(cmb->sampling(first_mode, source_rows, first_mode, instruction_set));
  const Lanes k = Lanes::load(&modes->wavenumbers()[first_mode]);
  return std::make_unique<Job>(context, k, std::move(samplings), SoundWaves::remove_if_damped,
                               [this, first_mode](const Histories* past) {
                                 if (past != nullptr) modes->set_histories(first_mode, *past);
                               });
}

std::unique_ptr<Job> Perturbations::Data::history_job(const ModeContext& context, std::size_t index) {
  const double k = request.history_wavenumbers[index];
  const auto recorder = std::make_shared<HistoryRecorder>(
      background, scales, k, kFields + species_of(context.methods).size() * kChannels);
  return std::make_unique<Job>(context, k, std::vector{recorder->sampling()}, SoundWaves::keep,
                               [this, &context, index, recorder](const Histories* past) {
                                 histories[index] = history_table(background, *moments, *recorder, past,
                                                                  request, context.executor);
                               });
}

double Perturbations::Data::solved_time(double z) const {
  const double tau = z >= 0 ? time_of(z) : 0;
  if (!(tau >= modes->earliest()))
    throw InputError("z = " + std::to_string(z) + " is outside the solved range: see z_max_pk");
  if (!plan.has_early_times && tau < scales.recombination && !modes->is_exact(tau)) {
    throw InputError("z = " + std::to_string(z) +
                     " is before recombination, where so many modes are kept only at z_pk: add it there, or "
                     "lower P_k_max_1/Mpc");
  }
  return tau;
}

Snapshot Perturbations::Data::snapshot(double z, std::span<const double> k) const {
  constexpr double kRounding = 1 + 1e-9;
  const double tau = solved_time(z);
  for (const double wavenumber : k) {
    if (!(wavenumber * kRounding >= modes->wavenumbers().front() &&
          wavenumber <= kRounding * modes->wavenumbers().back())) {
      throw InputError("k = " + std::to_string(wavenumber) +
                       "/Mpc is outside the solved range: see P_k_max_1/Mpc");
    }
  }
  return modes->snapshot(tau, k);
}

template <class Make>
Table Perturbations::Data::species_table(double z, std::span<const double> k, const Make& make) const {
  if (!request.density_transfer && !request.velocity_transfer)
    throw InputError("output: transfer functions need mTk, dTk or vTk");
  Table table;
  in_pieces(k, [&](std::span<const double> piece) {
    Snapshot state = snapshot(z, piece);
    state.baryon_sound_speed_squared = medium->at(state.tau).sound_speed_squared;
    const Table rows = make(state);
    table.names = rows.names;
    table.columns.resize(rows.columns.size());
    for (std::size_t i = 0; i < rows.columns.size(); ++i) append(table.columns[i], rows.columns[i]);
  });
  return table;
}

Perturbations::Perturbations(const Model& model, const Background& background,
                             const Thermodynamics& thermodynamics, Plan plan, const Executor& executor,
                             Estimates estimates)
    : source_rows_(std::make_shared<RaggedRows>()),
      data_(std::make_shared<const Data>(model, background, thermodynamics, std::move(plan), executor,
                                         estimates, *source_rows_)) {}

const Plan& Perturbations::plan() const { return data_->plan; }

std::span<const double> Perturbations::wavenumbers() const { return data_->modes->wavenumbers(); }

double Perturbations::halofit_wavenumber() const { return data_->scales.halofit_k; }

std::vector<double> Perturbations::Data::rows(const std::optional<RippleSum>& ripple) const {
  const std::vector<double>& solved = modes->wavenumbers();
  std::vector<double> k{solved.front()};
  for (std::size_t i = 1; i < solved.size(); ++i) {
    const double from = solved[i - 1], gap = solved[i] - from;
    const double phase = ripple ? gap * ripple->distance(from) : 0;
    const int parts = std::max(kLeastRowsPerMode, 1 + static_cast<int>(phase / kRipplePhaseStep));
    const double factor = std::pow(solved[i] / from, 1.0 / parts);
    for (int part = 1; part < parts; ++part) k.push_back(k.back() * factor);
    k.push_back(solved[i]);
  }
  return k;
}

MatterTransfer Perturbations::smooth_matter(double z) const {
  return matter_transfer(data_->background, *data_->moments, data_->snapshot(z, wavenumbers()), Ripple::omit);
}

Perturbations::RippledMatter Perturbations::rippled_matter(double z) const {
  const std::span<const double> solved = wavenumbers();
  const double tau = data_->solved_time(z);
  const MatterProbe matter(data_->background, tau);
  const auto ripple = data_->moments->ripple_of(tau, matter.probe, matter.density, solved.back());
  RippledMatter all{data_->rows(ripple)};
  if (!data_->moments->is_recorded(matter.probe)) all.smooth.emplace();
  in_pieces(all.k, [&](std::span<const double> piece) {
    const Snapshot snapshot = data_->snapshot(z, piece);
    MatterTransfer part = matter_transfer(data_->background, *data_->moments, snapshot,
                                          all.smooth ? Ripple::omit : Ripple::include);
    for (std::size_t i = 0; all.smooth && i < piece.size(); ++i) {
      if (piece[i] != solved[all.smooth->delta_m.size()]) continue;
      for (const auto column : MatterTransfer::kColumns) (*all.smooth.*column).push_back((part.*column)[i]);
    }
    if (ripple && all.smooth) add_ripple(matter, *ripple, snapshot, part.delta_m);
    for (const auto column : MatterTransfer::kColumns) append(all.rippled.*column, part.*column);
  });
  return all;
}

MatterTransfer Perturbations::undecayed_matter(double z) const {
  return undecayed_matter_transfer(data_->background, *data_->moments, data_->snapshot(z, wavenumbers()));
}

MatterTransfer Perturbations::cold_matter(double z) const {
  return cold_matter_transfer(data_->background, *data_->moments, data_->snapshot(z, wavenumbers()));
}

const ErrorBudget& Perturbations::errors() const { return data_->errors; }

std::vector<double> Perturbations::finer_matter(double z) const {
  if (!data_->finer_moments) return {};
  return matter_transfer(data_->background, *data_->finer_moments, data_->snapshot(z, wavenumbers()),
                         Ripple::include)
      .delta_m;
}

// As it enters the horizon, a wave leaves free radiation with delta = A sin(k tau + phase) / (k tau). Relics
// keep that while they are fast. Once they are slow, the hierarchy's share of it and that which the integral
// equations take away no longer cancel, where one has faded and the other has not.
Perturbations::RelicWaves Perturbations::relic_waves(double z) const {
  constexpr double kAmplitude = 1.7;  // As the hierarchy gives it, for a unit curvature perturbation.
  const double tau = data_->solved_time(z), a = 1 / (1 + z);
  const MatterProbe matter(data_->background, tau);
  double share = 0;
  for (const auto& [species, weighting] : matter.probe) {
    if (species.kind == Species::Kind::relic)
      share += data_->moments->massless_density(species, a) / matter.density;
  }
  return {share * kAmplitude / tau, std::min(precision().neutrino_fade_k_tau, precision().taper) / tau};
}

std::vector<double> Perturbations::unsuppressed_matter(double z) const {
  const ModeTable& modes = *data_->modes;
  const double tau = data_->solved_time(z);
  const MatterProbe matter(data_->background, tau, MatterProbe::Products::as_parents);
  std::vector<double> contrasts = modes.field(kDeltaCdm, modes.earliest());
  const double growth = modes.field(kDeltaCdm, tau).front() / contrasts.front();
  const std::vector<double> cdm = modes.field(kDeltaCdm, tau), baryons = modes.field(kDeltaBaryons, tau);
  double clustering = 1;  // Of the baryons. It only falls with k: past Jeans' scale their contrast is sound.
  for (std::size_t i = 0; i < contrasts.size(); ++i) {
    clustering = std::clamp(baryons[i] / cdm[i], 0.0, clustering);
    // Bond, Efstathiou & Silk (1980), with the relics smooth.
    const double share = (matter.cold + clustering * matter.baryons) / matter.density;
    contrasts[i] *= std::pow(growth, (std::sqrt(1 + 24 * share) - 1) / 4) * matter.cold / matter.density;
  }
  return contrasts;
}

bool Perturbations::has_decays() const { return !data_->background.cosmology().decays.empty(); }

Table Perturbations::transfer(double z, std::span<const double> k, Gauge gauge) const {
  return data_->species_table(z, k, [&](const Snapshot& snapshot) {
    return transfer_table(data_->background, *data_->moments, snapshot, gauge, data_->request);
  });
}

Table Perturbations::camb_transfer(double z, std::span<const double> k) const {
  return data_->species_table(z, k, [&](const Snapshot& snapshot) {
    return camb_transfer_table(data_->background, *data_->moments, snapshot);
  });
}

const std::vector<Table>& Perturbations::histories() const { return data_->histories; }

const Precision& Perturbations::precision() const { return data_->precision; }

const NamedValues& Perturbations::derived() const { return data_->derived; }

InstructionSet Perturbations::instruction_set() const { return data_->instruction_set; }

const CmbSources& Perturbations::cmb_sources() const { return data_->cmb.value(); }

}  // namespace darkdecay
