#include "nonlinear/decays/halo_evolution.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/simd_math.hpp"

namespace darkdecay {
namespace {

/// A halo's mean density over the critical.
constexpr double kOverdensity = 200;
/// That of haloes which are still growing fast (Zhao et al. 2003).
constexpr double kConcentration = 4;
/// From one shell to the next, in ln r.
constexpr double kShellStep = 0.65;

double nfw_mass(double x) { return std::log1p(x) - x / (1 + x); }
template <class T>
DARKDECAY_INLINE T cube(const T& x) {
  return x * x * x;
}

/// The comoving distance that a product flies, over what it would if matter had always ruled.
double flight_share(double a, double equality_a) {
  const double root = std::sqrt(a / equality_a);
  return root * std::asinh(1 / root);
}

}  // namespace

HaloEvolution::HaloEvolution(const HaloEra& era, std::span<const Cohort> cohorts,
                             const ResponseConstants& constants, InstructionSet set)
    : set_(set) {
  static_assert(kShells <= kLanes);
  Lanes ln_escape = 0.0, collapse_a = 0.0;
  const double c = kConcentration * std::pow(era.Omega_m, -constants.concentration_growth);
  const double outer_radius = std::cbrt(era.Omega_m / kOverdensity);
  const double circular_speed = std::sqrt(kOverdensity / 2) * era.hubble * era.a * outer_radius;
  for (int j = 0; j < kShells; ++j) {
    const double x = std::exp(-kShellStep * (kShells - 1 - j)), enclosed = nfw_mass(c * x) / nfw_mass(c);
    twin_[j] = {.radius = outer_radius * x, .enclosed = enclosed};
    const double escape = constants.escape_speed * std::pow(x, constants.core_heating) * circular_speed *
                          std::sqrt(std::log1p(c * x) / x / nfw_mass(c));
    // A shell keeps the density that it had when it collapsed.
    collapse_a[j] = era.a * x / std::cbrt(enclosed) * std::pow(era.Omega_m, constants.stalling);
    ln_escape[j] = std::log(escape);
  }
  for (const Cohort& cohort : cohorts) {
    const Lanes early = cube(collapse_a * (1 / cohort.a));
    // Before the collapse what counts is how far a product flies, which goes as its kick times sqrt(a).
    const Lanes ln_cooling = std::log(flight_share(cohort.a, era.equality_a)) -
                             log(1.0 + cube(constants.capture_time) * early) * (1.0 / 6);
    // A settled shell keeps r times its mass. An earlier loss delays its collapse, which linear theory knows.
    meetings_.push_back(
        {cohort, ln_escape - ln_cooling, 1.0 / (1.0 + cube(constants.settling_time) * early)});
  }
}

template <class V>
void HaloEvolution::evolve(std::span<const double> ln_radii, std::span<Halo> haloes) const {
  constexpr double kLeastKept = 1e-6;  // Baryons keep it well above this, but for rounding.
  struct State {
    V kept = 1.0, ln_kept = 0.0, ln_widening = 0.0;
    V rest = 0.0, products = 0.0, ln_depth = 0.0, guess = 0.0;  ///< Of the present cohort.
  };
  std::vector<State> states(haloes.size());
  std::vector<V> held(kMaxDecays * haloes.size(), 0.0);  // [channel][halo]: the products within each shell.
  // Each step waits for the last, so all the haloes take one before any takes the next.
  for (const Meeting& meeting : meetings_) {
    const Cohort& cohort = meeting.cohort;
    const auto kept_if = [&](const State& state, const V& ln_change) __attribute__((always_inline)) {
      return clamp(state.rest + state.products * (*cohort.retention)(state.ln_depth + ln_change), kLeastKept,
                   HUGE_VAL);
    };
    for (std::size_t i = 0; i < states.size(); ++i) {
      State& state = states[i];
      state.products = cohort.products;
      state.rest = state.kept - cohort.parents;
      state.ln_depth = V(meeting.ln_depth) + ln_radii[i] + state.ln_kept;
      if (!cohort.source) continue;
      // Products that have left stay out, whatever they decay to.
      V& source = held[*cohort.source * states.size() + i];
      const V taken = cohort.taken_share * source;
      state.products = cohort.products / cohort.taken * taken;
      state.rest -= taken;
      source -= taken;
    }
    for (State& state : states) state.guess = kept_if(state, 0.0);
    // In a slow expansion, speeds go as the mass that is left: halfway through the cohort's births.
    for (State& state : states)
      state.kept = kept_if(state, (state.guess - state.kept) / (state.guess + state.kept));
    for (std::size_t i = 0; i < states.size(); ++i) {
      State& state = states[i];
      held[cohort.channel * states.size() + i] += state.kept - state.rest;
      const V now = log(state.kept);
      state.ln_widening += V(meeting.expansion) * (state.ln_kept - now);
      state.ln_kept = now;
    }
  }
  for (std::size_t i = 0; i < states.size(); ++i) {
    const V widening = exp(states[i].ln_widening);
    for (int j = 0; j < kShells; ++j) {
      haloes[i][j].kept = states[i].kept[j];
      haloes[i][j].widening = widening[j];
    }
  }
}

std::vector<HaloEvolution::Halo> HaloEvolution::operator()(std::span<const double> ln_radii) const {
  std::vector<Halo> haloes(ln_radii.size(), twin_);
  with_instruction_set(set_, [&]<class Isa>(Isa) { evolve<Doubles<Isa>>(ln_radii, haloes); });
  return haloes;
}

}  // namespace darkdecay
