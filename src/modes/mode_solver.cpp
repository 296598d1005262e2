#include "modes/mode_solver.hpp"

#include "darkdecay/errors.hpp"
#include "modes/equations.hpp"
#include "numerics/runge_kutta.hpp"
#include "numerics/simd_math.hpp"

namespace darkdecay {
namespace {

constexpr int kStepsBetweenPolls = 1024;

/// One pass from the start to today.
class March {
 public:
  March(const ModeContext& context, double start, Equations& equations, std::span<const Sampling> samplings)
      : context_(context),
        equations_(equations),
        samplings_(samplings),
        next_sample_(samplings.size(), 0),
        stepper_(capacity(equations)),
        capacity_(capacity(equations)),
        pacing_(context.pacing.medium.at(start)),
        tau_(start) {
    std::size_t fields = kFields;
    for (const auto& method : context.methods) fields += method->species().size() * kChannels;
    fields_.assign(fields, 0.0);
  }

  /// False if it has to wait for more responses.
  bool run() {
    if (size_ == 0) {
      set_initial_conditions();
    } else {
      stepper_.resume(size_);
    }
    const double today = context_.scales.today;
    const auto& streaming = equations_.streaming;
    for (int steps = 1; tau_ < today; ++steps) {
      if (streaming && streaming->next_knot() <= tau_ && !streaming->can_pass_knot()) {
        stepper_.pause(size_);
        return false;
      }
      const double stop = std::min(today, handle_events());
      const double end = std::min(stop, tau_ + longest_step());
      if (!(end > tau_))
        throw SolverError("the perturbations' step vanished at conformal time " + std::to_string(tau_));
      step(end - tau_);
      record_samples(end);
      tau_ = end;
      if (steps % kStepsBetweenPolls == 0) context_.executor.check_cancelled();
    }
    handle_events();
    return true;
  }

 private:
  static std::size_t capacity(Equations& equations) {
    std::size_t size = Equations::kFirstSpecies;
    equations.species.for_each([&](const auto& species, int) { size += species.capacity(); });
    for (const auto& sector : equations.sectors) size += sector->capacity();
    return size;
  }

  void lay_out() {
    equations_.species.lay_out();
    size_ = equations_.species.end();
    for (const auto& sector : equations_.sectors) size_ += static_cast<int>(sector->size());
    observed_ = equations_.species.observed();
    observed_.emplace_back(equations_.species.end(), size_);
  }

  // Ma & Bertschinger (1995), eq. 96, for eta = 1. The terms of higher order in tau feed decaying modes
  // alone, because alpha is set so that eta = phi + aH alpha holds exactly.
  void set_initial_conditions() {
    const Medium m = context_.medium.at(tau_);
    const Instant<Lanes> now{tau_, std::log(tau_), m, equations_.wavenumbers};
    const double share = 1 - m.photons / (1.5 * m.hubble * m.hubble - m.cold - m.baryons);
    const Lanes phase2 = now.k.k2 * (tau_ * tau_), x2 = now.k.shear_factor * phase2;
    const Adiabatic photons{x2, -1. / 3 * x2, -x2 * phase2 * (1 / (36 * tau_)), share};
    Lanes* y = stepper_.state();
    y[Equations::kCdmVariable] = 0.75 * photons.delta;
    y[Equations::kEtaVariable] =
        -(5 + 4 * share) / (12 * (15 + 4 * share)) * phase2 + m.curvature * tau_ * tau_ / 4;
    equations_.species.for_each(
        [&](const auto& species, int offset) { species.start(now, photons, y + offset); });

    std::array<Lanes, 3> neutrinos;
    MasslessNeutrinos::Modes::start(now, photons, neutrinos.data());
    fields_[kDeltaCdm] = y[Equations::kCdmVariable];
    fields_[kDeltaMassless] = neutrinos[0];
    fields_[kThetaMassless] = neutrinos[1];
    fields_[kShearMassless] = 0.5 * neutrinos[2];
    Lanes* own = y + equations_.species.end();
    for (const auto& sector : equations_.sectors) {
      sector->start(tau_, m, fields_.data(), own);
      own += sector->size();
    }
    lay_out();
    observe(tau_, y);
    y[Equations::kAlphaVariable] = (fields_[kEta] - fields_[kPhi]) * (1 / m.hubble);
  }

  double longest_step() {
    const Precision& precision = context_.precision;
    const Medium& m = pacing_;
    stiffness_ = 0;
    double steps = std::max(1 / tau_, m.hubble / 2) / precision.log_time_step;
    equations_.species.for_each([&](const auto& species, int) {
      const Pace pace = species.pace(tau_, m);
      steps = std::max(steps, pace.steps);
      stiffness_ = std::max(stiffness_, pace.stiffness);
    });
    steps = std::max(steps, stiffness_ / (precision.stiff_step * RungeKutta::kStabilityLimit));
    double step = 1 / steps;
    for (const auto& sector : equations_.sectors)
      step = std::min(step, sector->longest_step(tau_, context_.medium.at(tau_)));
    return step;
  }

  /// Acts on all that is due, and returns the time of the next event.
  double handle_events() {
    double next = HUGE_VAL;
    equations_.species.for_each([&](auto& species, int offset) {
      while (species.next_event() <= tau_) {
        change_part(species, offset, [&](const Medium& m, Lanes* own) {
          species.event({tau_, std::log(tau_), m, equations_.wavenumbers}, fields_.data(), own);
        });
      }
      next = std::min(next, species.next_event());
    });
    if (auto& streaming = equations_.streaming) {
      // The stress is continuous at a knot, so the stepper's last slope stays good.
      const Lanes* y = stepper_.state();
      if (streaming->next_knot() <= tau_) {
        streaming->pass_knot(y[Equations::kCdmVariable], y[Equations::kEtaVariable]);
      }
      next = std::min(next, streaming->next_knot());
    }
    std::size_t offset = equations_.species.end();
    for (const auto& sector : equations_.sectors) {
      while (sector->next_event() <= tau_) {
        change_part(*sector, offset,
                    [&](const Medium& m, Lanes* own) { sector->event(tau_, m, fields_.data(), own); });
      }
      next = std::min(next, sector->next_event());
      offset += sector->size();
    }
    return next;
  }

  /// Lets `change` alter the variables of one part, and their number. New ones start at zero.
  template <class Part, class Change>
  void change_part(const Part& part, std::size_t offset, Change change) {
    Lanes* y = stepper_.state();
    observe(tau_, y);
    Lanes *own = y + offset, *after = own + part.size();
    Lanes* saved_end = std::copy(after, y + size_, stepper_.scratch());
    std::fill(after, y + capacity_, Lanes(0.0));
    change(context_.medium.at(tau_), own);
    std::copy(stepper_.scratch(), saved_end, own + part.size());
    lay_out();
    stepper_.restart();
  }

  void step(double h) {
    constexpr std::size_t kTimes = RungeKutta::kTimes.size();
    with_instruction_set(context_.executor.instruction_set(), [&]<class Isa>(Isa) {
      using V = Doubles<Isa>;
      static constexpr double kShares[kLanes] = {0, 0.25, 0.5, 0.75, 1, 1, 1, 1};
      static_assert(std::ranges::equal(std::span(kShares).first(kTimes), RungeKutta::kTimes));
      const V times = tau_ + h * V::load(kShares), log_times = log(times);
      std::array<Equations::Coefficients, kTimes> coefficients;
      for (std::size_t i = stepper_.needs_first_slope() ? 0 : 1; i < kTimes; ++i)
        equations_.prepare<V>(times[i], log_times[i], coefficients[i]);
      context_.pacing.medium.interpolate<V>(log_times[kTimes - 1], pacing_);
      stepper_.step<V>(h, stiffness_, size_, [&](int time, const V* y, V* dy) {
        equations_.evaluate<V>(coefficients[time], y, dy, nullptr);
      });
    });
  }

  /// Records the samples in the step from tau_ to `end`.
  void record_samples(double end) {
    for (std::size_t i = 0; i < samplings_.size(); ++i) {
      const Sampling& sampling = samplings_[i];
      std::size_t& next = next_sample_[i];
      for (;;) {
        std::size_t count = 0;
        while (count < kLanes && next + count < sampling.times.size() && sampling.times[next + count] <= end)
          ++count;
        if (count == 0) break;
        record(sampling, next, count, end - tau_);
        next += count;
      }
    }
  }

  /// At most kLanes samples, within the last step.
  void record(const Sampling& sampling, std::size_t first, std::size_t count, double h) {
    with_instruction_set(context_.executor.instruction_set(), [&]<class Isa>(Isa) {
      using V = Doubles<Isa>;
      std::array<Equations::Coefficients, kLanes> coefficients;
      for (std::size_t i = 0; i < count; ++i)
        equations_.prepare<V>(sampling.times[first + i], std::log(sampling.times[first + i]),
                              coefficients[i]);
      for (std::size_t i = 0; i < count; ++i) {
        Lanes* y = stepper_.scratch();
        stepper_.interpolate<V>((coefficients[i].tau - tau_) / h, h, observed_, y);
        equations_.evaluate<V>(coefficients[i], as<V>(y), as<V>(stepper_.spare()), as<V>(fields_.data()));
        if (!equations_.sectors.empty()) observe_sectors(coefficients[i].tau, y);
        sampling.record(first + i, fields_.data());
      }
    });
  }

  void observe(double tau, const Lanes* y) {
    Equations::Coefficients coefficients;
    equations_.prepare<Lanes>(tau, std::log(tau), coefficients);
    equations_.evaluate(coefficients, y, stepper_.spare(), fields_.data());
  }

  [[gnu::noinline]] void observe_sectors(double tau, const Lanes* y) {
    const Lanes* own = y + equations_.species.end();
    Lanes* out = fields_.data() + kFields;
    for (std::size_t i = 0; i < equations_.sectors.size(); ++i) {
      std::vector<Moments<Lanes>> moments(context_.methods[i]->species().size());
      equations_.sectors[i]->moments(tau, context_.medium.at(tau), y[Equations::kCdmVariable], own,
                                     moments.data());
      for (const Moments<Lanes>& species : moments) {
        for (const Lanes& moment : {species.density, species.flux, species.shear, species.pressure})
          *out++ = moment;
      }
      own += equations_.sectors[i]->size();
    }
  }

  const ModeContext& context_;
  Equations& equations_;
  std::span<const Sampling> samplings_;
  std::vector<std::size_t> next_sample_;
  RungeKutta stepper_;
  std::size_t capacity_;
  std::vector<Lanes> fields_;
  std::vector<VariableRange> observed_;
  Medium pacing_;  ///< At tau_.
  double tau_, stiffness_ = 0;
  int size_ = 0;
};

Block block_of(const ModeContext& context, const Lanes& k, double start, SoundWaves waves) {
  const Scales& scales = context.pacing.scales;
  return {
      .precision = context.precision,
      .medium = context.pacing.medium,
      .lowest_k = k[0],
      .highest_k = k[kLanes - 1],
      .start = start,
      .recombination = scales.recombination,
      .today = scales.today,
      .reionisation = scales.reionisation.empty() ? std::nullopt : std::optional(scales.reionisation.front()),
      .requested_k = scales.requested_k,
      .cmb_k = scales.cmb_k,
      .damped_k = waves == SoundWaves::keep ? HUGE_VAL : scales.damped_k,
      .visibility_density = [&scales](double tau) { return scales.visibility_density(tau); }};
}

}  // namespace

struct ModeSolver::State {
  const ModeContext& context;
  std::vector<Sampling> samplings;
  Block block;
  Equations equations{};
  std::optional<March> march{};
};

ModeSolver::ModeSolver(const ModeContext& context, const Lanes& k, std::vector<Sampling> samplings,
                       SoundWaves waves) {
  double start = mode_start_time(context.scales.precision, context.pacing.scales, k[kLanes - 1]);
  if (context.streaming != nullptr) start = std::min(start, context.streaming->knots().front());
  for (const auto& method : context.methods) start = std::min(start, method->latest_start());
  for (const Sampling& sampling : samplings) {
    if (!sampling.times.empty()) start = std::min(start, sampling.times.front());
  }
  state_.reset(new State{context, std::move(samplings), block_of(context, k, start, waves)});
  Equations& equations = state_->equations;
  equations.medium = &context.medium;
  equations.wavenumbers = wavenumbers_of(k, context.scales.space.curvature);
  for (const auto& method : context.methods)
    equations.sectors.push_back(method->sector(k, context.medium, context.executor.instruction_set()));
}

ModeSolver::~ModeSolver() = default;

bool ModeSolver::advance() {
  auto& [context, samplings, block, equations, march] = *state_;
  do {
    if (!march) {
      equations.species.reset(block, context.substances, context.own_media, Equations::kFirstSpecies);
      if (context.streaming != nullptr) {
        equations.streaming.emplace(*context.streaming, *context.responses, equations.wavenumbers.k,
                                    context.executor.instruction_set());
      }
      march.emplace(context, block.start, equations, samplings);
    }
    if (!march->run()) return false;
    march.reset();
    bool again = false;
    for (const auto& sector : equations.sectors) again = sector->repeat() || again;
    if (!again) return true;
  } while (context.responses == nullptr || context.responses->is_whole());
  return false;  // The next pass starts with the first window.
}

const Histories* ModeSolver::histories() const {
  const auto& streaming = state_->equations.streaming;
  return streaming ? &streaming->histories() : nullptr;
}

}  // namespace darkdecay
