// The error of an interpolation, estimated from the orders above it.
#pragma once

#include "numerics/lagrange.hpp"

namespace darkdecay {

template <int N>
using Remainder = Stencil<N + 5>;

/// For each interval between the nodes, the weights that give the error at its middle of the polynomial
/// through N of them. Empty if the nodes are too few.
///
/// The next order gives the error of a wave that is well resolved, but only a quarter of that of the shortest
/// wave that the nodes can hold. The term four orders on makes up the rest, and adds nothing to the first.
template <int N>
std::vector<Remainder<N>> midpoint_remainders(const std::vector<double>& nodes) {
  constexpr double kRest = 3.2;
  std::vector<Remainder<N>> remainders;
  if (nodes.size() < N + 5) return remainders;
  const Lagrange<N + 1> lower(nodes);
  const Lagrange<N + 5> higher(nodes);
  remainders.reserve(nodes.size() - 1);
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    const double middle = (nodes[i - 1] + nodes[i]) / 2;
    const Stencil<N + 1> next = lower.last_term(middle, i);
    Remainder<N>& remainder = remainders.emplace_back(higher.last_term(middle, i));
    // Near the ends the stencils are one-sided, and the highest order magnifies rounding and seams.
    const bool is_central = remainder.first + 2 == next.first;
    for (double& weight : remainder.weights) weight *= is_central ? -kRest : 0;
    for (int n = 0; n <= N; ++n) remainder.weights[next.first - remainder.first + n] -= next.weights[n];
  }
  return remainders;
}

}  // namespace darkdecay
