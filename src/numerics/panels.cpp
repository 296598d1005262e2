#include "numerics/panels.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace darkdecay {
namespace {

constexpr int kDegree = kPanelNodes - 1;

/// T_k at node i.
double chebyshev(int k, int i) { return std::cos(std::numbers::pi * k * (kDegree - i) / kDegree); }

/// An antiderivative of T_k, at node i.
double chebyshev_integral(int k, int i) {
  if (k == 0) return chebyshev(1, i);
  if (k == 1) return chebyshev(2, i) / 4;
  return (chebyshev(k + 1, i) / (k + 1) - chebyshev(k - 1, i) / (k - 1)) / 2;
}

struct Basis {
  PanelValues nodes{};  ///< From 0 to 1.
  PanelMatrix to_chebyshev{}, chebyshev_to_powers{}, integration{};

  Basis() {
    const auto halved_at_ends = [](int i) { return i == 0 || i == kDegree ? 0.5 : 1.0; };
    PanelMatrix integrals{};
    for (int k = 0; k < kPanelNodes; ++k) {
      nodes[k] = (1 + chebyshev(1, k)) / 2;
      for (int i = 0; i < kPanelNodes; ++i) {
        to_chebyshev[i][k] = 2 * halved_at_ends(i) * halved_at_ends(k) * chebyshev(k, i) / kDegree;
        integrals[k][i] = (chebyshev_integral(k, i) - chebyshev_integral(k, 0)) / 2;
      }
    }
    for (int j = 0; j < kPanelNodes; ++j) integration[j] = multiply_add(integrals, to_chebyshev[j]);

    PanelMatrix& t = chebyshev_to_powers;
    t[0][0] = t[1][1] = 1;
    for (int k = 2; k < kPanelNodes; ++k) {
      for (int n = 0; n <= k; ++n) t[k][n] = (n > 0 ? 2 * t[k - 1][n - 1] : 0) - t[k - 2][n];
    }
  }
};

const Basis& basis() {
  static const Basis constant;
  return constant;
}

/// Gaussian elimination with partial pivoting, on a list of rows.
PanelValues solve_linear(PanelMatrix rows, PanelValues right) {
  for (int k = 0; k < kPanelNodes; ++k) {
    int pivot = k;
    for (int i = k + 1; i < kPanelNodes; ++i) {
      if (std::abs(rows[i][k]) > std::abs(rows[pivot][k])) pivot = i;
    }
    std::swap(rows[k], rows[pivot]);
    std::swap(right[k], right[pivot]);
    const PanelValues row = rows[k];
    for (int i = k + 1; i < kPanelNodes; ++i) {
      const double factor = rows[i][k] / row[k];
      for (int j = 0; j < kPanelNodes; ++j) rows[i][j] -= factor * row[j];
      right[i] -= factor * right[k];
    }
  }
  for (int i = kDegree; i >= 0; --i) {
    for (int j = i + 1; j < kPanelNodes; ++j) right[i] -= rows[i][j] * right[j];
    right[i] /= rows[i][i];
  }
  return right;
}

}  // namespace

PanelValues Panel::nodes() const {
  const PanelValues& unit = basis().nodes;
  return at_nodes([&](int i) { return from + width() * unit[i]; });
}

PanelValues Panel::integral(const PanelValues& f, double start) const {
  const PanelValues unit = multiply_add(basis().integration, f);
  return at_nodes([&](int i) { return start + width() * unit[i]; });
}

PanelValues Panel::relax(const PanelValues& source, const PanelValues& damping, double start) const {
  const PanelMatrix& integration = basis().integration;
  PanelMatrix rows;
  for (int i = 0; i < kPanelNodes; ++i) {
    rows[i] = at_nodes([&](int j) { return (i == j ? 1 : 0) + width() * integration[j][i] * damping[j]; });
  }
  return solve_linear(rows, integral(source, start));
}

const PanelMatrix& panel_integration_matrix() { return basis().integration; }

double panel_truncation(const PanelValues& f) {
  const PanelValues c = multiply_add(basis().to_chebyshev, f);
  return (std::abs(c[kDegree]) + std::abs(c[kDegree - 1])) / std::abs(c[0]);
}

PanelTable::PanelTable(std::vector<Panel> panels, std::size_t columns)
    : panels_(std::move(panels)),
      columns_(columns),
      powers_(panels_.size() * columns),
      starts_(powers_.size()),
      first_in_bucket_(4 * panels_.size()) {
  const double from = panels_.front().from;
  buckets_per_unit_ = first_in_bucket_.size() / (panels_.back().to - from);
  last_bucket_ = first_in_bucket_.size() - 1;
  std::size_t panel = 0;
  for (std::size_t bucket = 0; bucket < first_in_bucket_.size(); ++bucket) {
    while (panels_[panel].to < from + bucket / buckets_per_unit_) ++panel;
    first_in_bucket_[bucket] = panel;
  }
}

void PanelTable::set(std::size_t panel, std::size_t column, const PanelValues& values) {
  const Basis& b = basis();
  powers_[panel * columns_ + column] =
      multiply_add(b.chebyshev_to_powers, multiply_add(b.to_chebyshev, values));
  starts_[column * panels_.size() + panel] = values.front();
}

double PanelTable::derivative(Place place, std::size_t column) const {
  const PanelValues& c = powers_[place.panel * columns_ + column];
  const double t = place.t, t2 = t * t;
  double even = kDegree * c[kDegree], odd = 0;
#pragma GCC unroll 5
  for (int n = kDegree - 2; n >= 1; n -= 2) {
    even = even * t2 + n * c[n];
    odd = odd * t2 + (n + 1) * c[n + 1];
  }
  return (even + odd * t) * 2 / panels_[place.panel].width();
}

double PanelTable::invert(std::size_t column, double target) const {
  constexpr double kLastStep = 1e-6;  // Newton's method leaves an error of about its square.
  constexpr int kMaxSteps = 30;
  const double* starts = &starts_[column * panels_.size()];
  Place place{
      static_cast<std::size_t>(std::upper_bound(starts + 1, starts + panels_.size(), target) - starts - 1),
      0};
  const Panel& panel = panels_[place.panel];
  // Halley's method from the middle of the panel, where the derivatives are the coefficients.
  const PanelValues& c = powers_[place.panel * columns_ + column];
  const double miss = target - c[0];
  place.t = std::clamp(miss * c[1] / (c[1] * c[1] + miss * c[2]), -1.0, 1.0);
  for (int i = 0; i < kMaxSteps; ++i) {
    const double step = (target - value(place, column)) / (derivative(place, column) * panel.width() / 2);
    place.t = std::clamp(place.t + step, -1.0, 1.0);
    if (std::abs(step) < kLastStep) break;
  }
  return panel.from + panel.width() * (1 + place.t) / 2;
}

}  // namespace darkdecay
