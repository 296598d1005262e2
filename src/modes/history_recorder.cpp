#include "modes/history_recorder.hpp"

#include "numerics/graded_grid.hpp"

namespace darkdecay {
namespace {

std::vector<double> row_times(const Background& background, const Scales& scales, double k) {
  const Precision& precision = scales.precision;
  // Rows resolve the radiation's waves while they are evolved, and the products' ripple while it is seen.
  constexpr double kLogStep = 0.02, kPhaseStep = 0.4, kLastRipplePhase = 600;
  constexpr double kLastWavePhase = 3000;  // Diffusion has erased the waves by then, at any k allowed.
  const double wave_end =
      std::min(kLastWavePhase / k,
               std::max(precision.photon_free_time * scales.recombination, precision.photon_free_k_tau / k));
  const auto density = [&](double tau) {
    double speed = tau < wave_end ? 1 : 0;
    for (const Decay& decay : background.cosmology().decays) {
      for (const DecayLine& line : decay.lines) {
        const double kick = line.momentum / line.energy();
        if (k * kick * tau < kLastRipplePhase) speed = std::max(speed, kick);
      }
    }
    return 1 / (kLogStep * tau) + k * speed / kPhaseStep;
  };
  std::vector<double> times = graded_grid(mode_start_time(precision, scales, k), scales.today, density);
  times.back() = scales.today;

  return times;
}

}  // namespace

HistoryRecorder::HistoryRecorder(const Background& background, const Scales& scales, double k,
                                 std::size_t fields)
    : k_(k),
      fields_(fields),
      times_(row_times(background, scales, k)),
      values_(times_.size() * fields),
      in_time_(logarithms(times_)) {}

Sampling HistoryRecorder::sampling() {
  return {times_, [this](std::size_t row, const Lanes* values) {
            for (std::size_t field = 0; field < fields_; ++field)
              values_[row * fields_ + field] = values[field][0];
          }};
}

Snapshot HistoryRecorder::snapshot(std::size_t row) const {
  Snapshot snapshot{times_[row], {k_}};
  for (std::size_t field = 0; field < fields_; ++field)
    snapshot.fields.push_back({values_[row * fields_ + field]});
  const auto derivative = in_time_.derivative(std::log(snapshot.tau));
  for (int slot = 0; slot < kMostSubstances; ++slot) {
    const auto flux = [&](std::size_t other) { return values_[other * fields_ + flux_field(slot)]; };
    snapshot.flux_rates[slot] = {derivative.apply(flux) / snapshot.tau};
  }
  return snapshot;
}

}  // namespace darkdecay
