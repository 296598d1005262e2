// The march's error, from a block of modes that is solved again with finer settings.
#pragma once

#include "model/error_budget.hpp"
#include "modes/cmb_sources.hpp"
#include "modes/mode_table.hpp"

namespace darkdecay {

class Pilot {
 public:
  /// The factor on the march's settings.
  static constexpr double kRefinement = 1.25;

  /// At the wavenumbers where the march's errors are largest. `cmb` may be null. The matter is compared at
  /// `times`, which increase. `cmb` must outlive the pilots.
  static std::vector<Pilot> choose(const Request& request, const Plan& plan, const CmbSources* cmb,
                                   const std::vector<double>& times);

  std::size_t first_mode() const { return first_mode_; }
  /// What to give the solver. The pilot must then stay where it is.
  std::vector<Sampling> samplings(InstructionSet set);

  /// Notes how far the solve's own modes are from the pilot's.
  void compare(const Request& request, const Background& background, const ModeTable& modes,
               const RaggedRows& source_rows, InstructionSet set, ErrorBudget& budget) const;

 private:
  Pilot(std::size_t first_mode, double weight, const CmbSources* cmb, std::vector<double> times);

  void compare_sources(const Request& request, const RaggedRows& rows, InstructionSet set,
                       ErrorBudget& budget) const;

  struct Matter {
    Lanes cdm, baryons;
  };

  std::size_t first_mode_;
  double weight_;
  std::vector<double> times_;
  std::vector<Matter> matter_;
  const CmbSources* cmb_;  ///< Null unless this block has sources.
  RaggedRows rows_;
};

}  // namespace darkdecay
