// Meets every one of a model's Targets but theta_s, which needs recombination.
#pragma once

#include <array>
#include <optional>

#include "background/background.hpp"

namespace darkdecay {

class DensityTargets {
 public:
  explicit DensityTargets(const Model& model) : model_(model) {}

  /// Starts from what the last call found. Throws ComputationError if the targets cannot be met.
  Background solve(double h);

  /// What only a solved background tells: logarithms, because they span orders of magnitude.
  /// They are the share of the parent's initial density that counts as matter today, the share that is
  /// left as energy of any kind, and H at the redshift of decay.
  using Outcome = std::array<double, 3>;

 private:
  const Model& model_;
  std::optional<Outcome> outcome_;
};

}  // namespace darkdecay
