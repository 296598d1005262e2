// Solves the perturbations, and again with finer settings wherever their estimated errors are too large.
#pragma once

#include <memory>

#include "model/error_budget.hpp"
#include "model/refinement.hpp"
#include "modes/transfer_slice.hpp"
#include "thermal/homogeneous.hpp"

namespace darkdecay {

struct ControlledModes {
  std::unique_ptr<const TransferSlices> slices;  ///< With the perturbations.
  ErrorBudget errors;
  Refinement refinement;
  std::shared_ptr<const RaggedRows> source_rows;
};

/// The refinement is continuous in the estimates, and so in the model. It does not depend on the primordial
/// spectrum. A `neighbour`'s plan that suits the model is taken as it is, and nothing is then estimated; nor
/// is it for a twin.
ControlledModes controlled_modes(const Model& model, const Homogeneous& universe, const Plan* neighbour,
                                 const Executor& executor);

}  // namespace darkdecay
