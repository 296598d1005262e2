#include "numerics/quadrature.hpp"

#include <cmath>
#include <numbers>

namespace darkdecay {

Quadrature gauss_legendre(int n, double from, double to) {
  Quadrature rule{std::vector<double>(n), std::vector<double>(n)};
  const double middle = (from + to) / 2, half = (to - from) / 2;
  for (int i = 0; i < (n + 1) / 2; ++i) {
    // Newton's method on P_n, from Tricomi's estimate of its root.
    double x = (1 - (n - 1.0) / (8.0 * n * n * n)) * std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
    double slope = 1, step = 1;
    while (std::abs(step) > 1e-14) {
      double p = x, previous = 1;
      for (int l = 2; l <= n; ++l) {
        const double next = (2 - 1.0 / l) * x * p - (1 - 1.0 / l) * previous;  // No division waits for p.
        previous = p;
        p = next;
      }
      slope = n * (x * p - previous) / (x * x - 1);
      step = p / slope;
      x -= step;
    }
    rule.nodes[i] = middle - half * x;
    rule.nodes[n - 1 - i] = middle + half * x;
    rule.weights[i] = rule.weights[n - 1 - i] = 2 * half / ((1 - x * x) * slope * slope);
  }
  return rule;
}

}  // namespace darkdecay
