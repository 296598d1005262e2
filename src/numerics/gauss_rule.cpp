#include "numerics/gauss_rule.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace darkdecay {
namespace {

/// Sturm's count of the zeros of p_n below x.
int zeros_below(const OrthogonalPolynomials& p, int n, double x) {
  int count = 0;
  double pivot = 1;
  for (int k = 0; k < n; ++k) {
    pivot = p.centre[k] - x - (k > 0 ? p.spread[k - 1] * p.spread[k - 1] / pivot : 0);
    count += pivot < 0 ? 1 : 0;
  }
  return count;
}

/// Christoffel's weight at a zero of p_n.
double weight_at(const OrthogonalPolynomials& p, int n, double x) {
  double previous = 0, current = 1, sum = 1;
  for (int k = 0; k + 1 < n; ++k) {
    const double next =
        ((x - p.centre[k]) * current - (k > 0 ? p.spread[k - 1] * previous : 0)) / p.spread[k];
    previous = current;
    current = next;
    sum += next * next;
  }
  return 1 / sum;
}

}  // namespace

OrthogonalPolynomials::OrthogonalPolynomials(const Quadrature& measure, int count) {
  constexpr double kExhausted = 1e-10;  // A spread this small, over the centre, is rounding.
  const std::vector<double>& x = measure.nodes;
  const double total = std::reduce(measure.weights.begin(), measure.weights.end());
  // The polynomials at the nodes, times the root of the weight.
  std::vector<double> previous(x.size()), current(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) current[i] = std::sqrt(measure.weights[i] / total);
  for (int k = 0; k < count; ++k) {
    double mean = 0, variance = 0;
    for (std::size_t i = 0; i < x.size(); ++i) mean += x[i] * current[i] * current[i];
    for (std::size_t i = 0; i < x.size(); ++i) {
      previous[i] = (x[i] - mean) * current[i] - (k > 0 ? spread.back() * previous[i] : 0);
      variance += previous[i] * previous[i];
    }
    centre.push_back(mean);
    spread.push_back(std::sqrt(variance));
    if (spread.back() <= kExhausted * std::abs(mean)) break;
    for (double& value : previous) value /= spread.back();
    std::swap(previous, current);
  }
}

Quadrature OrthogonalPolynomials::gauss_rule(int nodes) const {
  constexpr int kBisections = 60;
  const int n = std::min(nodes, static_cast<int>(centre.size()));
  // Gershgorin's bounds on the zeros.
  const double reach = 2 * *std::max_element(spread.begin(), spread.end());
  const auto [lowest, highest] = std::minmax_element(centre.begin(), centre.end());
  Quadrature rule;
  for (int i = 0; i < n; ++i) {
    double below = *lowest - reach, above = *highest + reach;
    for (int step = 0; step < kBisections; ++step) {
      const double middle = (below + above) / 2;
      (zeros_below(*this, n, middle) > i ? above : below) = middle;
    }
    rule.nodes.push_back(above);
    rule.weights.push_back(weight_at(*this, n, above));
  }
  return rule;
}

}  // namespace darkdecay
