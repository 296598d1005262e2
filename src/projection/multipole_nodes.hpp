// The few multipoles that stand for all, in sums of a spectrum times something smooth in l.
#pragma once

#include <span>
#include <vector>

#include "numerics/simd.hpp"

namespace darkdecay {

class MultipoleNodes {
 public:
  MultipoleNodes() = default;
  /// For l from 2 to `last`. The steps are a tenth of l, or `longest_step` if that is less.
  MultipoleNodes(int last, double longest_step);

  const std::vector<int>& nodes() const { return nodes_; }
  /// How many nodes the multipoles up to that one have shares in.
  std::size_t reach(int l) const;

  /// Hands the product of two series to the nodes, with the weights of the interpolation between them.
  std::vector<double> shares_of(std::span<const double> series, std::span<const double> filter,
                                InstructionSet set) const;
  /// Adds to each multipole what the values at the nodes give there.
  void add(std::span<const double> at_nodes, std::span<double> all, InstructionSet set) const;

 private:
  static constexpr int kOrder = kLanes;

  /// The multipoles between two nodes. Where the steps are even, all runs have the same weights.
  struct Run {
    int begin, end;
    std::size_t first_node, first_weights;
  };

  std::vector<int> nodes_;
  std::vector<Run> runs_;
  std::vector<Lanes> weights_;
};

}  // namespace darkdecay
