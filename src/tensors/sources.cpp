#include "tensors/sources.hpp"

#include "numerics/differences.hpp"
#include "numerics/runge_kutta.hpp"
#include "numerics/smooth_step.hpp"
#include "plan/adapted_precision.hpp"
#include "tensors/equations.hpp"

namespace darkdecay {
namespace {

constexpr double kLowestPhase = 0.1;  // q tau_0
// In units of tau_rec: no source fades before the first, and the shortest waves' are gone by the second.
constexpr double kFadeStart = 1.7, kFadeEnd = 2.4;
// The waves need less than the scalars: steps are longer by this, and tight coupling lasts longer by this.
constexpr double kLogStepFactor = 1, kWaveStepFactor = 0.75, kTightFactor = 2.5;
constexpr double kFeaturesPerStep = 4;
// Of the scalars' initial k tau. The start leaves out the neutrinos' stress, an error of (k tau)^2 / 3 in
// power.
constexpr double kStartShare = 0.3;

}  // namespace

/// One block of waves, from outside the horizon until its sources have faded.
class TensorSources::Block {
 public:
  Block(TensorSources& sources, const TensorMedium& medium, std::size_t first_mode)
      : sources_(sources),
        medium_(medium),
        precision_(sources.scales.precision),
        first_mode_(first_mode),
        q_(Lanes::load(&sources.q[first_mode])),
        tau_(sources.start_time(q_[kLanes - 1])),
        live_(sources.samples(q_[0])),
        memory_(medium, sources.scales.space, precision_, q_, tau_, sources.times[live_ - 1]),
        equations_(medium, memory_, sources.scales, q_),
        stepper_(equations_.capacity()),
        samples_(std::min(live_ + Differences::kOrder, sources.times.size()), {0.0, 0.0, 0.0}) {}

  template <class V>
  void march() {
    const Lanes stiffness = q_ * q_ - sources_.scales.space.curvature;
    stepper_.state()[TensorEquations::kWave] = 1.0 - tau_ * tau_ / 6 * stiffness;
    stepper_.state()[TensorEquations::kRate] = -tau_ / 3 * stiffness;
    const double release = release_time(), last = sources_.times[live_ - 1];
    for (std::size_t next = 0; tau_ < last;) {
      if (equations_.is_tight && tau_ >= release) {
        equations_.release_photons(tau_, stepper_.state());
        stepper_.restart();
      }
      if (memory_.next_knot() <= tau_) memory_.pass_knot(V(stepper_.state()[TensorEquations::kRate]));
      const double stop = std::min(memory_.next_knot(), equations_.is_tight ? release : last);
      const double end = std::min(stop, tau_ + longest_step()), h = end - tau_;
      stepper_.step<V>(
          h, stiffness_at(tau_),
          equations_.size(), [&](int time, const V* y, V* dy) __attribute__((always_inline)) {
            equations_.evaluate(tau_ + RungeKutta::kTimes[time] * h, y, dy);
          });
      for (; !equations_.is_tight && next < live_ && sources_.times[next] <= end; ++next) {
        stepper_.interpolate<V>((sources_.times[next] - tau_) / h, h, equations_.observed(),
                                stepper_.scratch());
        record(next, as<V>(stepper_.scratch()));
      }
      tau_ = end;
    }
  }

  // The radial functions of E and B (Hu, Seljak, White & Zaldarriaga 1998), integrated by parts.
  template <class V>
  void fill_rows() {
    const Differences& differences = Differences::shared();
    const auto rate = [&](std::size_t i, Lanes Sample::*field) {
      return Lanes(sources_.density_[i] *
                   differences.at<V>(i, samples_.size(),
                                     [&](std::size_t j) -> const Lanes& { return samples_[j].*field; }));
    };
    for (std::size_t i = 0; i < samples_.size(); ++i)
      samples_[i].scattered_rate = rate(i, &Sample::scattered);
    for (int lane = 0; lane < kLanes; ++lane) {
      for (int kind = 0; kind < kKinds; ++kind) sources_.rows.row(kind, first_mode_ + lane).back() = 0.0;
    }
    for (std::size_t i = 0; i < live_; ++i) {
      const double s = sources_.radius_[i], c = sources_.radius_slope_[i];
      const double weight = (i + 1 < sources_.times.size() ? 1 : 0.5) / sources_.density_[i];
      const Lanes &p = samples_[i].scattered, &p_rate = samples_[i].scattered_rate;
      const std::array<Lanes, kKinds> values{
          samples_[i].temperature,
          (4 + 2 * c * c - s * s * (q_ * q_ + sources_.scales.space.curvature)) * p + 4 * s * c * p_rate +
              s * s * rate(i, &Sample::scattered_rate),
          q_ * (2 * s * s * p_rate + 4 * s * c * p)};
      for (int lane = 0; lane < kLanes; ++lane) {
        for (int kind = 0; kind < kKinds; ++kind)
          sources_.rows.row(kind, first_mode_ + lane).front().data()[i] = weight * values[kind][lane];
      }
    }
  }

 private:
  struct Sample {
    Lanes temperature, scattered, scattered_rate;
  };

  /// When the photons leave tight coupling: before the first source, and while q is far below the opacity.
  double release_time() const {
    const double least_opacity = q_[kLanes - 1] / (kTightFactor * precision_.tight_coupling);
    const double first = sources_.times.front(), opacity = medium_.at(first)(medium_.opacity);
    return std::max(tau_,
                    first * std::min(1.0, std::sqrt(opacity / least_opacity)));  // It falls as 1 / tau^2.
  }

  double stiffness_at(double tau) const {
    return equations_.is_tight ? 0 : medium_.at(tau)(medium_.opacity) + 2 * equations_.frequency();
  }

  double longest_step() const {
    const double frequency = equations_.frequency();
    const double step =
        std::min(kLogStepFactor * precision_.log_time_step * tau_ / (equations_.has_shells() ? 2 : 1),
                 kWaveStepFactor * precision_.wave_step / frequency);
    if (equations_.is_tight) return step;
    return std::min({step, precision_.stiff_step * RungeKutta::kStabilityLimit / stiffness_at(tau_),
                     kFeaturesPerStep / sources_.scales.feature_density(tau_)});
  }

  template <class V>
  void record(std::size_t i, const V* y) {
    Lanes kept;
    for (int lane = 0; lane < kLanes; ++lane)
      kept[lane] = 1 - smooth_step(sources_.times[i], fade_start_[lane], fade_end_[lane]);
    const V scattered = sources_.visibility_[i] * V(kept) * equations_.scattered(y);
    samples_[i].scattered = Lanes(scattered);
    samples_[i].temperature =
        Lanes(scattered - sources_.transmission_[i] * V(kept) * y[TensorEquations::kRate]);
  }

  Lanes of_each(double (TensorSources::*function)(double) const) const {
    Lanes values;
    for (int lane = 0; lane < kLanes; ++lane) values[lane] = (sources_.*function)(q_[lane]);
    return values;
  }

  TensorSources& sources_;
  const TensorMedium& medium_;
  const Precision& precision_;
  std::size_t first_mode_;
  Lanes q_, fade_start_ = of_each(&TensorSources::fade_start), fade_end_ = of_each(&TensorSources::fade_end);
  double tau_;
  std::size_t live_;  ///< The samples that are not zero.
  TensorMemory memory_;
  TensorEquations equations_;
  RungeKutta stepper_;
  std::vector<Sample> samples_;
};

TensorSources::TensorSources(const Model& model, const Background& background,
                             const Thermodynamics& thermodynamics, const Executor& executor)
    : scales(model, background, thermodynamics, adapted_precision(model, background, thermodynamics)),
      highest_q(std::hypot(model.request.tensor_l_max / scales.last_scattering_radius(),
                           scales.precision.tensor_k_parallel / scales.recombination)),
      times(graded_grid(scales.today, scales.first_source, [&](double tau) { return sample_density(tau); })),
      q(wavenumbers()) {
  std::ranges::reverse(times);
  rows = {kKinds, q.size(),
          [this](int, std::size_t mode) { return lane_packs(samples(q[mode - mode % kLanes])); }};
  for (const double tau : times) {
    const ThermalState state = thermodynamics.at(std::min(background.scale_factor(tau), 1.0));
    density_.push_back(sample_density(tau));
    transmission_.push_back(std::exp(-state.optical_depth));
    visibility_.push_back(state.opacity * transmission_.back());
    radius_.push_back(scales.space.sine(scales.today - tau));
    radius_slope_.push_back(scales.space.cosine(scales.today - tau));
  }
  const TensorMedium medium(model, background, thermodynamics, scales.precision, start_time(q.back()));
  const std::size_t blocks = q.size() / kLanes;
  executor.for_each(blocks, [&](std::size_t task) {
    Block block(*this, medium, (blocks - 1 - task) * kLanes);
    with_instruction_set(executor.instruction_set(), [&]<class Isa>(Isa) {
      block.march<Doubles<Isa>>();
      block.fill_rows<Doubles<Isa>>();
    });
  });
}

double TensorSources::fade_start(double wavenumber) const {
  return std::hypot(kFadeStart * scales.recombination, scales.precision.tensor_fade_phase / wavenumber);
}

double TensorSources::fade_end(double wavenumber) const {
  return std::hypot(kFadeEnd * scales.recombination, 2 * scales.precision.tensor_fade_phase / wavenumber);
}

std::size_t TensorSources::samples(double wavenumber) const {
  return std::ranges::upper_bound(times, fade_end(wavenumber)) - times.begin();
}

double TensorSources::sample_density(double tau) const {
  // The shortest wave that has not faded by then.
  const double late = std::pow(tau / (1.3 * kFadeEnd * scales.recombination), 4);
  const double alive =
      1 / std::hypot(tau / (2 * scales.precision.tensor_fade_phase * (1 + 1 / late)), 1 / highest_q);
  return std::hypot(scales.feature_density(tau), alive / scales.precision.tensor_phase_step);
}

std::vector<double> TensorSources::wavenumbers() const {
  const Precision& precision = scales.precision;
  const auto density = [&](double log_q) {
    const double wavenumber = std::exp(log_q), last = fade_end(wavenumber);
    // A wave that is still strong today needs finer steps than one that is fading.
    const double reach = std::pow(std::pow(last, -4) + std::pow(1.6 * scales.today, -4), -0.25);
    return std::hypot(1 / precision.log_k_step, wavenumber * reach / precision.tensor_phase_step);
  };
  const double first = std::max(kLowestPhase / scales.today, scales.space.lowest_radial_wavenumber());
  std::vector<double> nodes = graded_grid(std::log(first), std::log(highest_q), density);
  while (nodes.size() % kLanes != 0) nodes.push_back(nodes.back() + 1 / density(nodes.back()));
  for (double& node : nodes) node = std::exp(node);
  nodes.front() = first;
  return nodes;
}

double TensorSources::start_time(double wavenumber) const {
  return std::min(
      kStartShare * scales.precision.initial_k_tau / std::hypot(wavenumber, scales.space.wavenumber()),
      0.1 * scales.recombination);
}

}  // namespace darkdecay
