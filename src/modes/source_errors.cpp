#include "modes/source_errors.hpp"

#include <algorithm>

#include "modes/source_power.hpp"
#include "numerics/remainder.hpp"

namespace darkdecay {
namespace {

constexpr int kOrder = 8;  // As the line of sight has it.

/// What the interpolation misses on average between each mode and the next, for one block.
RaggedRows interpolation_errors(const CmbSources& sources, const RaggedRows& rows,
                                std::span<const Remainder<kOrder>> remainders, std::size_t first_mode,
                                InstructionSet set) {
  RaggedRows errors = unset_block(sources, first_mode);
  with_instruction_set(set, [&]<class Isa>(Isa) {
    for (std::size_t lane = 0, mode = first_mode; lane < kLanes; ++lane, ++mode) {
      if (mode >= remainders.size()) {
        for (const CmbSources::Kind kind : kScatteredKinds)
          std::ranges::fill(errors.row(kind, lane), Lanes(0.0));
        continue;
      }
      Remainder<kOrder> mean = remainders[mode];
      for (double& weight : mean.weights) weight *= 2 / std::numbers::pi;
      for (const CmbSources::Kind kind : kScatteredKinds)
        rows.combine<Doubles<Isa>>(kind, mean, errors.row(kind, lane));
    }
  });
  return errors;
}

/// Over the first, at l + 1/2 = nu. The approximation leaves out the wavenumber along the line of sight,
/// whose square weighs the source as its slope in time does, and adds to k^2 in the source and in 1 / k^3.
double next_limber_term(const CmbSources& sources, const Lagrange<4>& in_k, double nu) {
  double power = 0, lost = 0;
  for (std::size_t n = 1, above = 0; n < sources.limber.size(); ++n) {
    const LimberNode &near = sources.limber[n - 1], &far = sources.limber[n];
    const double gap = far.distance - near.distance,
                 radius = sources.scales.space.sine(far.distance - gap / 2);
    const double k = nu / radius;
    if (k > in_k.nodes().back()) continue;
    const auto slope = [&](std::size_t mode) { return (far.lensing[mode] - near.lensing[mode]) / gap; };
    const Stencil<4> value = in_k.next_value(k, above);
    const double source =
        value.apply([&](std::size_t mode) { return (far.lensing[mode] + near.lensing[mode]) / 2; });
    const double rate = value.apply(slope);
    power += gap * radius * source * source;
    lost += gap * radius * rate * (in_k.next_derivative(k, above).apply(slope) / k - 1.5 * rate / (k * k));
  }
  return power > 0 ? lost / power : 0;
}

}  // namespace

void estimate_source_errors(const CmbSources& sources, const RaggedRows& rows, const Request& request,
                            std::span<const double> potential_errors, const Executor& executor,
                            ErrorBudget& budget) {
  const std::vector<double>& k = sources.k;
  const auto remainders = midpoint_remainders<kOrder>(logarithms(k));
  // The multipoles that are asked for draw on hardly more than half a block past their own wavenumbers.
  std::size_t blocks = 1;
  while (blocks < k.size() / kLanes && share_in_request(sources.scales, k[blocks * kLanes - kLanes / 2]) > 0)
    ++blocks;
  std::vector<ModePower> modes(blocks * kLanes);
  executor.for_each(blocks, [&](std::size_t block) {
    const std::size_t first = block * kLanes;
    const InstructionSet set = executor.instruction_set();
    std::ranges::copy(
        block_power(sources, rows, first, interpolation_errors(sources, rows, remainders, first, set), set),
        &modes[first]);
  });
  project(sources.scales, k.data(), modes);
  double polarised = 0;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    note_in_cmb(sources.scales, request, ErrorSource::wavenumbers, k[i], modes[i], 1, budget);
    if (potential_errors.empty()) continue;
    // A potential displaces the sound wave by about its own size, and that is polarised as any wave is. Far
    // down the damping tail the waves are gone, and what is left of the polarisation is far less.
    polarised = std::max(polarised, modes[i].ee / modes[i].tt);
    // The sums' error changes within the wave's period, and is known at one time: a reversal drives twice it.
    const double of_t = 1 / std::sqrt(modes[i].tt), of_e = 2 * std::sqrt(polarised / modes[i].ee);
    note_in_cmb(sources.scales, request, ErrorSource::streaming, k[i],
                {1, 1, 2 * of_t, 2 * of_e, of_t + of_e}, potential_errors[i], budget);
  }
}

void estimate_limber_error(const CmbSources& sources, std::span<const double> k, ErrorBudget& budget) {
  const Lagrange<4> in_k({k.begin(), k.end()});
  // The error falls with the multipole, unless the lenses move to earlier times or have acoustic troughs.
  constexpr int kPlaces = 12;
  constexpr double kFirst = 0.7, kStep = 1.1;  // The first is in units of limber_k.
  for (int i = 0; i < kPlaces; ++i) {
    const double wavenumber = kFirst * std::pow(kStep, i) * sources.scales.limber_k;
    const double nu = wavenumber * sources.scales.last_scattering_radius();
    const double exact = sources.exact_share(wavenumber);
    budget.note(ErrorSource::limber, Spectrum::pp, nu, (1 - exact) * next_limber_term(sources, in_k, nu));
  }
}

}  // namespace darkdecay
