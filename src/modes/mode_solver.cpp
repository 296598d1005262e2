#include "modes/mode_solver.hpp"

#include <numeric>

#include "darkdecay/errors.hpp"
#include "modes/equations.hpp"
#include "modes/schedule.hpp"
#include "numerics/dormand_prince.hpp"

namespace darkdecay {
namespace {

constexpr int kStepsBetweenPolls = 1024;

std::size_t total(const std::vector<std::size_t>& sizes) {
  return std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
}

/// One pass from the start to today.
class March {
 public:
  March(const ModeContext& context, const Schedule& schedule, Equations& equations,
        std::span<const Sampling> samplings)
      : context_(context),
        schedule_(schedule),
        equations_(equations),
        samplings_(samplings),
        next_sample_(samplings.size(), 0),
        stepper_(capacity(equations)),
        unused_(capacity(equations)),
        tau_(schedule.start) {
    std::size_t fields = kFields;
    for (const auto& method : context.methods) fields += method->species().size() * kChannels;
    fields_.resize(fields);
  }

  /// False if it has to wait for more responses.
  bool run() {
    if (size_ == 0) set_initial_conditions();
    const double today = context_.scales.today;
    const auto& streaming = equations_.streaming;
    for (int steps = 1; tau_ < today; ++steps) {
      if (streaming && streaming->next_knot() <= tau_ && !streaming->can_pass_knot()) return false;
      const double stop = std::min(today, handle_events());
      // A knot splits a step and leaves the later ones where they were. Otherwise all their errors would
      // move with the decay's parameters, and swamp its tiny derivatives in the CMB.
      if (planned_end_ <= tau_) planned_end_ = tau_ + schedule_.longest_step(tau_, equations_);
      const double end = std::min(stop, planned_end_);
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
  static std::size_t capacity(const Equations& equations) {
    std::size_t size =
        equations.plasma_offset() + equations.plasma.capacity() + equations.neutrinos.l_max + 1;
    for (const auto& sector : equations.sectors) size += sector->capacity();
    return size;
  }

  // Ma & Bertschinger (1995), eq. 96, for eta = 1. The terms of higher order in tau feed decaying modes
  // alone, because alpha is set so that eta = phi + aH alpha holds exactly.
  void set_initial_conditions() {
    const Medium m = context_.medium.at(tau_);
    const double share = 1 - m.photons / (1.5 * m.hubble * m.hubble - m.cold - m.baryons);  // R_nu
    const Lanes x2 = equations_.wavenumbers.k2 * (tau_ * tau_);
    const Lanes delta = -1. / 3 * x2, theta = -x2 * x2 * (1 / (36 * tau_));
    Lanes* y = stepper_.state();
    Lanes *plasma = y + equations_.plasma_offset(), *neutrinos = y + equations_.neutrino_offset();
    y[Equations::kCdmVariable] = plasma[Plasma::kDeltaB] = 0.75 * delta;
    plasma[Plasma::kPhotons] = neutrinos[0] = delta;
    plasma[Plasma::kThetaB] = plasma[Plasma::kPhotons + 1] = theta;
    neutrinos[1] = (23 + 4 * share) / (15 + 4 * share) * theta;
    neutrinos[2] = 4 / (3 * (15 + 4 * share)) * x2;
    y[Equations::kEtaVariable] = -(5 + 4 * share) / (12 * (15 + 4 * share)) * x2;
    if (equations_.dark_energy.regime == DarkEnergyRegime::fluid) {  // Ballesteros & Lesgourgues (2010)
      const double w = equations_.dark_energy.w_at(m), c2 = equations_.dark_energy.fluid.sound_speed_squared;
      y[Equations::kFirstSpecies] = 0.75 * (1 + w) * (4 - 3 * c2) / (4 - 6 * w + 3 * c2) * delta;
      y[Equations::kFirstSpecies + 1] = 9 * c2 / (4 - 6 * w + 3 * c2) * theta;
    }
    size_ = total(equations_.part_sizes());
    if (!equations_.sectors.empty()) {
      fields_[kDeltaCdm] = 0.75 * delta;
      fields_[kDeltaMassless] = neutrinos[0];
      fields_[kThetaMassless] = neutrinos[1];
      fields_[kShearMassless] = 0.5 * neutrinos[2];
      Lanes* own = y + equations_.sector_offset();
      for (const auto& sector : equations_.sectors) {
        sector->start(tau_, m, fields_.data(), own);
        own += sector->size();
      }
      size_ = total(equations_.part_sizes());
    }
    observe(tau_, y);
    y[Equations::kAlphaVariable] = (fields_[kEta] - fields_[kPhi]) * (1 / m.hubble);
  }

  /// Acts on all that is due, and returns the time of the next event.
  double handle_events() {
    Lanes* y = stepper_.state();
    while (next_switch_ < schedule_.switches.size() && schedule_.switches[next_switch_].time <= tau_) {
      apply(schedule_.switches[next_switch_++]);
      planned_end_ = tau_;
    }
    double next = next_switch_ < schedule_.switches.size() ? schedule_.switches[next_switch_].time : HUGE_VAL;
    if (auto& streaming = equations_.streaming) {
      // The stress is continuous at a knot, so the stepper's last slope stays good.
      if (streaming->next_knot() <= tau_)
        streaming->pass_knot(y[Equations::kCdmVariable], y[Equations::kEtaVariable]);
      next = std::min(next, streaming->next_knot());
    }
    for (std::size_t i = 0; i < equations_.sectors.size(); ++i) {
      Sector& sector = *equations_.sectors[i];
      while (sector.next_event() <= tau_) {
        planned_end_ = tau_;
        change_part(kFirstSectorPart + i,
                    [&](const Medium& m, Lanes* own) { sector.event(tau_, m, fields_.data(), own); });
      }
      next = std::min(next, sector.next_event());
    }
    return next;
  }

  void apply(const Schedule::Switch& change) {
    if (change.what == Schedule::What::plasma) {
      change_part(kPlasmaPart, [&](const Medium& m, Lanes* own) {
        equations_.plasma.enter(change.regime, m, equations_.wavenumbers.k, fields_.data(), own);
      });
    } else if (change.what == Schedule::What::multipoles) {
      change_part(kPlasmaPart, [&](const Medium&, Lanes* own) {
        equations_.plasma.lengthen(change.l_max, change.polarisation_l_max, own);
      });
    } else if (change.what == Schedule::What::neutrinos) {
      change_part(kNeutrinoPart, [&](const Medium&, Lanes*) { equations_.neutrinos.evolved = false; });
    } else {
      equations_.dark_energy.regime = DarkEnergyRegime::smooth;
      stepper_.restart();
    }
  }

  /// Lets `change` alter the variables of one part, and their number. New ones start at zero.
  template <class Change>
  void change_part(std::size_t part, Change change) {
    Lanes* y = stepper_.state();
    observe(tau_, y);
    const std::vector<std::size_t> before = equations_.part_sizes();
    Lanes *own = y + std::accumulate(before.begin(), before.begin() + part, std::size_t{0}),
          *after = own + before[part];
    Lanes* saved_end = std::copy(after, y + size_, stepper_.scratch());
    std::fill(after, y + unused_.size(), Lanes(0.0));
    change(context_.medium.at(tau_), own);
    const std::vector<std::size_t> sizes = equations_.part_sizes();
    std::copy(stepper_.scratch(), saved_end, own + sizes[part]);
    size_ = total(sizes);
    stepper_.restart();
  }

  void step(double h) {
    with_instruction_set(context_.executor.instruction_set(), [&]<class Isa>(Isa) {
      using V = Doubles<Isa>;
      stepper_.step<V>(tau_, h, size_,
                       [&](double tau, const V* y, V* dy) { equations_.evaluate<V>(tau, y, dy, nullptr); });
    });
  }

  /// Records the samples in the step from tau_ to `end`.
  void record_samples(double end) {
    for (std::size_t i = 0; i < samplings_.size(); ++i) {
      const Sampling& sampling = samplings_[i];
      for (std::size_t& next = next_sample_[i]; next < sampling.times.size() && sampling.times[next] <= end;
           ++next) {
        const double tau = sampling.times[next];
        with_instruction_set(context_.executor.instruction_set(), [&]<class Isa>(Isa) {
          stepper_.interpolate<Doubles<Isa>>((tau - tau_) / (end - tau_), end - tau_,
                                             equations_.observed(static_cast<int>(size_)),
                                             stepper_.scratch());
        });
        observe(tau, stepper_.scratch());
        observe_sectors(tau, stepper_.scratch());
        sampling.record(next, fields_.data());
      }
    }
  }

  void observe(double tau, const Lanes* y) {
    with_instruction_set(context_.executor.instruction_set(), [&]<class Isa>(Isa) {
      using V = Doubles<Isa>;
      equations_.evaluate<V>(tau, as<V>(y), as<V>(unused_.data()), as<V>(fields_.data()));
    });
  }

  void observe_sectors(double tau, const Lanes* y) {
    const Lanes* own = y + equations_.sector_offset();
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

  static constexpr std::size_t kPlasmaPart = 1, kNeutrinoPart = 2, kFirstSectorPart = 3;

  const ModeContext& context_;
  const Schedule& schedule_;
  Equations& equations_;
  std::span<const Sampling> samplings_;
  std::vector<std::size_t> next_sample_;
  DormandPrince stepper_;
  std::vector<Lanes> fields_, unused_;
  double tau_, planned_end_ = 0;
  std::size_t size_ = 0, next_switch_ = 0;
};

}  // namespace

double mode_start_time(const Precision& precision, const Scales& scales, double highest_k) {
  return std::min(scales.latest_start, precision.initial_k_tau / highest_k);
}

struct ModeSolver::State {
  const ModeContext& context;
  std::vector<Sampling> samplings;
  Schedule schedule;
  Equations equations{};
  std::optional<March> march{};
};

ModeSolver::ModeSolver(const ModeContext& context, const Lanes& k, std::vector<Sampling> samplings,
                       SoundWaves waves) {
  double start = mode_start_time(context.precision, context.scales, k[kLanes - 1]);
  if (context.streaming != nullptr) start = std::min(start, context.streaming->knots().front());
  for (const auto& method : context.methods) start = std::min(start, method->latest_start());
  for (const Sampling& sampling : samplings) {
    if (!sampling.times.empty()) start = std::min(start, sampling.times.front());
  }
  state_.reset(
      new State{context, std::move(samplings), Schedule(context, k[0], k[kLanes - 1], start, waves)});
  Equations& equations = state_->equations;
  equations.medium = &context.medium;
  equations.wavenumbers = {k, k * k, 1.0 / (k * k)};
  for (const auto& method : context.methods)
    equations.sectors.push_back(method->sector(k, context.medium, context.executor.instruction_set()));
}

ModeSolver::~ModeSolver() = default;

bool ModeSolver::advance() {
  auto& [context, samplings, schedule, equations, march] = *state_;
  do {
    if (!march) {
      schedule.prepare(equations);
      if (context.streaming != nullptr) {
        equations.streaming.emplace(*context.streaming, *context.responses, equations.wavenumbers.k,
                                    context.executor.instruction_set());
      }
      march.emplace(context, schedule, equations, samplings);
    }
    if (!march->run()) return false;
    march.reset();
    bool again = false;
    for (const auto& sector : equations.sectors) again = sector->repeat() || again;
    if (!again) return true;
  } while (context.responses == nullptr || context.responses->is_whole());
  return false;  // The next pass starts with the first window.
}

std::vector<History> ModeSolver::histories() const {
  const auto& streaming = state_->equations.streaming;
  std::vector<History> histories;
  for (int lane = 0; streaming && lane < kLanes; ++lane) histories.push_back(streaming->history(lane));
  return histories;
}

}  // namespace darkdecay
