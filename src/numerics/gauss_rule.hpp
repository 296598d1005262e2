// Gaussian quadrature for any positive measure, which is given as a fine rule.
#pragma once

#include <vector>

#include "numerics/quadrature.hpp"

namespace darkdecay {

/// The recurrence of the measure's orthonormal polynomials, by Stieltjes' procedure:
/// x p_k = spread[k] p_(k+1) + centre[k] p_k + spread[k-1] p_(k-1).
struct OrthogonalPolynomials {
  std::vector<double> centre, spread;

  /// Up to `count` terms; fewer if the measure has fewer distinct points.
  OrthogonalPolynomials(const Quadrature& measure, int count);

  /// The rule with that many increasing nodes, at most one a term. Its weights add up to 1.
  Quadrature gauss_rule(int nodes) const;
};

}  // namespace darkdecay
