#include "plan/plan.hpp"

#include <algorithm>

#include "methods/direct/knots.hpp"
#include "methods/sector_methods.hpp"
#include "plan/adapted_precision.hpp"

namespace darkdecay {
namespace {

// When a species' own perturbations are asked for, its knots are spaced as if it held this share of the
// energy.
constexpr double kOwnAccuracyShare = 0.1;
constexpr double kSpareRange =
    1.5;  // About the factor in k that the modes add past the highest that is needed.
constexpr std::size_t kMostKeptValues = 20'000'000;  // 160 MB
// How far a neighbour's scales may be from a model's, in their logarithms. No error then moves by much.
constexpr double kNeighbourhood = 0.05;

bool is_near(double a, double b) { return a == b || std::abs(std::log(a / b)) < kNeighbourhood; }

/// The integral equations must have started by this time.
double first_output(const Request& request, const Scales& scales) {
  double first = std::min(scales.first_output, scales.today / 4);
  for (const double k : request.history_wavenumbers)
    first = std::min(first, mode_start_time(scales.precision, scales, k));
  return first;
}

Plan plan_with(const Model& model, const Background& background, const Scales& scales) {
  const Request& request = model.request;
  const SectorMethods methods = sector_methods(model, background);
  Plan plan{.scales = scales,
            .wavenumbers = scales.wavenumbers(methods),
            .matter_times = scales.matter_times(true),
            .has_early_times = true};
  std::size_t fields =
      request.density_transfer || request.velocity_transfer ? kSubstanceFields : kMatterFields;
  for (const auto& method : methods) fields += method->species().size() * kChannels;
  if (scales.first_output < scales.recombination &&
      plan.matter_times.size() * fields * plan.wavenumbers.size() > kMostKeptValues) {
    plan.matter_times = scales.matter_times(false);
    plan.has_early_times = false;
  }
  plan.range = {plan.wavenumbers.front(), plan.wavenumbers.back(), kSpareRange * scales.highest_k};
  for (const double k : request.history_wavenumbers)
    plan.range = {std::min(plan.range.lowest, k), std::max(plan.range.highest, k),
                  std::max(plan.range.resolved, k)};
  const Roles roles(model, background, plan.range.highest);
  if (streaming_density(background, roles, background.at(1)) > 0) {
    plan.knots = streaming_knots(background, roles, scales.precision, first_output(request, scales),
                                 request.shows_species() ? kOwnAccuracyShare : 0);
  }
  if (!request.cmb()) return plan;
  plan.multipoles = multipoles_for(request, scales);
  plan.source_times = scales.source_times();
  for (const double tau : plan.source_times) plan.source_density.push_back(scales.source_density(tau));
  return plan;
}

bool suits(const Plan& other, const Plan& own) {
  const Scales &theirs = other.scales, &ours = own.scales;
  const bool flat = theirs.space.is_flat() && ours.space.is_flat();
  if (!flat && !is_near(other.wavenumbers.front(), own.wavenumbers.front())) return false;
  return is_near(theirs.today, ours.today) && is_near(theirs.recombination, ours.recombination) &&
         is_near(theirs.first_output, ours.first_output) && is_near(theirs.cmb_k, ours.cmb_k) &&
         is_near(theirs.damped_k, ours.damped_k) && is_near(theirs.highest_k, ours.highest_k) &&
         other.wavenumbers.back() >= ours.highest_k && other.multipoles.l_max == own.multipoles.l_max &&
         other.has_early_times == own.has_early_times;
}

/// Whether steps that are stable in one universe are so in the other, and resolve its reionisation.
bool suits(const Pacing& pacing, const Scales& scales, const Background& background,
           const Thermodynamics& thermodynamics) {
  for (const double share : {0.5, 0.8, 1.0, 1.2, 1.5, 3.0}) {
    const double tau = std::min(share * scales.recombination, scales.today);
    const double opacity = thermodynamics.at(std::min(background.scale_factor(tau), 1.0)).opacity;
    if (!is_near(pacing.medium.at(tau).opacity, opacity)) return false;
  }
  return std::ranges::equal(pacing.scales.reionisation, scales.reionisation, [](Transition a, Transition b) {
    return std::abs(a.time - b.time) < b.duration && is_near(a.duration, b.duration);
  });
}

/// Moves today, and leaves the early times where they are.
struct Clock {
  double today, shift;

  double operator()(double tau) const { return tau + shift * std::pow(tau / today, 3); }
  double rate(double tau) const { return 1 + 3 * shift / today * std::pow(tau / today, 2); }
};

/// Whether the knots are about as many, and start early enough.
bool suit(const std::vector<double>& knots, const std::vector<double>& own, double first_output) {
  const auto count = [](const std::vector<double>& times) { return static_cast<double>(times.size()); };
  return !knots.empty() && !own.empty() && count(knots) > 0.8 * count(own) &&
         knots[kKnotOrder - 1] <= std::min(first_output, 2 * own[kKnotOrder - 1]);
}

}  // namespace

Plan make_plan(const Model& model, const Background& background, const Thermodynamics& thermodynamics,
               const Precision& precision) {
  return plan_with(model, background, Scales(model, background, thermodynamics, precision));
}

Plan make_plan(const Model& model, const Background& background, const Thermodynamics& thermodynamics,
               const Plan* neighbour) {
  if (neighbour == nullptr)
    return make_plan(model, background, thermodynamics, adapted_precision(model, background, thermodynamics));
  Plan plan = make_plan(model, background, thermodynamics, neighbour->precision());
  if (!neighbour->pacing || !suits(*neighbour, plan) ||
      !suits(*neighbour->pacing, plan.scales, background, thermodynamics))
    return make_plan(model, background, thermodynamics);

  const double today = plan.scales.today;
  const Clock clock{neighbour->scales.today, today - neighbour->scales.today};
  const auto moved = [&](std::vector<double> times) {
    for (double& tau : times) tau = clock(tau);
    if (!times.empty()) times.back() = today;
    return times;
  };
  Plan lent = *neighbour;
  lent.scales = plan.scales;
  lent.scales.cmb_k = neighbour->scales.cmb_k;
  lent.scales.damped_k = neighbour->scales.damped_k;
  lent.matter_times = moved(lent.matter_times);
  for (std::size_t i = 0; i < lent.source_times.size(); ++i)
    lent.source_density[i] /= clock.rate(lent.source_times[i]);
  lent.source_times = moved(lent.source_times);
  lent.knots = moved(lent.knots);
  // A model may have streaming species that its neighbour lacks, as when f_ddm leaves zero.
  if (!suit(lent.knots, plan.knots, first_output(model.request, plan.scales))) lent.knots = plan.knots;
  return lent;
}

}  // namespace darkdecay
