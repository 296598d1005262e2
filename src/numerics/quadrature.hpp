#pragma once

#include <vector>

namespace darkdecay {

struct Quadrature {
  std::vector<double> nodes, weights;
};

/// The n-point Gauss-Legendre rule on [from, to], with increasing nodes.
Quadrature gauss_legendre(int n, double from = -1, double to = 1);

}  // namespace darkdecay
