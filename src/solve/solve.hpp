// The pipeline's results, as the library sees them.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "darkdecay/compare.hpp"
#include "matter/matter_power.hpp"
#include "model/refinement.hpp"
#include "nonlinear/decays/halo_population.hpp"
#include "projection/harmonic.hpp"
#include "projection/tensor_transfer.hpp"
#include "thermal/homogeneous.hpp"

namespace darkdecay {

/// All that does not depend on the primordial spectrum, A_L or the nonlinear fit. Solutions may share it.
struct Transfers {
  Model model;  ///< With those at their defaults.
  Homogeneous universe;
  NamedValues derived = {};
  std::optional<Perturbations> perturbations = {};
  std::optional<HarmonicTransfer> harmonic = {};
  std::optional<TensorTransfer> tensors = {};
  std::unique_ptr<const TransferSlices> slices = {};
  ErrorBudget errors = {};                     ///< Those of the perturbations...
  Refinement refinement = {};                  ///< ...after their first plan was refined by this.
  std::shared_ptr<const Transfers> twin = {};  ///< Without decays, if the nonlinear response needs it.
};

/// What the halo model of the decays is given. The transfers must have slices, and outlive it.
DecayingUniverse decaying_universe(const Transfers& transfers, const Primordial& primordial,
                                   const ResponseConstants& constants = {});

struct Solution::Data {
  std::shared_ptr<const Transfers> transfers;
  Primordial primordial;  ///< With the amplitude that meets sigma8 or S8.
  Contents contents;
  std::optional<MatterPower> matter;
  std::optional<Table> unlensed, lensed;
  std::optional<Table> scalar, tensor;  ///< The parts of `unlensed`, if there are tensors.
  NamedValues derived, timings;
  std::vector<std::string> warnings;
  ErrorBudget estimates;                         ///< Of all the stages...
  std::vector<SpectrumChange> estimated_errors;  ///< ...and as they are reported.
  std::vector<SpectrumChange> errors;            ///< Empty unless the solve checked itself.
};

/// What an earlier solution may lend: its transfer functions if they are the same, or else its plan too.
enum class Lend { transfers, transfers_or_plan };

/// Solves a model that is already validated. `previous` may be null.
std::shared_ptr<Solution::Data> solve_data(const Model& model, const Executor& executor,
                                           const Solution* previous, std::vector<std::string> warnings,
                                           Lend lend = Lend::transfers);

inline Solution solve(const Model& model, const Executor& executor, const Solution* previous = nullptr,
                      Lend lend = Lend::transfers) {
  return Solution(solve_data(model, executor, previous, {}, lend));
}

/// The part of that solve which other solutions can share.
std::shared_ptr<const Transfers> solve_transfers(const Model& model, const Executor& executor);

/// The instruction set that the options, the environment and the processor settle on.
InstructionSet instruction_set(const SolveOptions& options);

/// The radius of sigma8, in Mpc.
inline double sigma8_radius(const Background& background) { return 8 / background.cosmology().h; }

}  // namespace darkdecay
