#include "solve/error_control.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "matter/matter_errors.hpp"

namespace darkdecay {
namespace {

/// The share of the promise that one source may take in each pass. It rises, so that a source that was
/// brought down to its share does not call for another.
constexpr std::array kShares{0.5, 0.6, 0.65, 0.7};
/// Most sources converge faster than this, so a refinement overshoots rather than falls short.
constexpr double kLeastOrder = 2.5;
/// In one pass, and in all. An unresolved error says little of how far it is from being resolved.
constexpr double kLargestStep = 2, kLargestRefinement = 5;

Refinement next_refinement(Refinement refinement, const ErrorBudget& errors, double allowed) {
  for (const auto& [source, factor] : {std::pair(ErrorSource::march, &refinement.march),
                                       {ErrorSource::wavenumbers, &refinement.wavenumbers},
                                       {ErrorSource::streaming, &refinement.streaming},
                                       {ErrorSource::limber, &refinement.limber}}) {
    const double step =
        std::clamp(std::pow(errors.excess(source) / allowed, 1 / kLeastOrder), 1.0, kLargestStep);
    // Limber's range costs in proportion, and the others as their cubes.
    *factor = std::min(*factor * step, source == ErrorSource::limber ? HUGE_VAL : kLargestRefinement);
  }
  return refinement;
}

}  // namespace

ControlledModes controlled_modes(const Model& model, const Homogeneous& universe, const Plan* neighbour,
                                 const Executor& executor) {
  const Background& background = universe.background;
  const Thermodynamics& thermodynamics = universe.thermodynamics;
  Plan plan = make_plan(model, background, thermodynamics, neighbour);
  const bool estimates = !plan.pacing && !model.request.is_twin;
  const Precision first = plan.precision();
  Refinement refinement;
  for (std::size_t pass = 0;; ++pass) {
    Perturbations perturbations(model, background, thermodynamics, plan, executor,
                                estimates ? Estimates::make : Estimates::skip);
    std::shared_ptr<const RaggedRows> source_rows = perturbations.take_source_rows();
    ControlledModes modes{std::make_unique<const TransferSlices>(perturbations), perturbations.errors(),
                          refinement, std::move(source_rows)};
    if (estimates && model.request.matter())
      estimate_matter_errors(*modes.slices, background, model.request, executor, modes.errors);
    if (pass == kShares.size()) return modes;
    refinement = next_refinement(refinement, modes.errors, kShares[pass] * promise_of(model.accuracy));
    if (refinement == modes.refinement) return modes;
    plan = make_plan(model, background, thermodynamics, refined(first, refinement));
  }
}

}  // namespace darkdecay
