// Smooth functions as polynomials on adjoining panels, each known at its Chebyshev-Lobatto nodes.
// Integration and interpolation converge geometrically, so few nodes reach nine digits.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace darkdecay {

inline constexpr int kPanelNodes = 12;
using PanelValues = std::array<double, kPanelNodes>;
using PanelMatrix = std::array<PanelValues, kPanelNodes>;  ///< A list of columns.

/// sum + matrix x
inline PanelValues multiply_add(const PanelMatrix& matrix, const PanelValues& x, PanelValues sum = {}) {
  for (int j = 0; j < kPanelNodes; ++j) {
#pragma GCC unroll 12
    for (int i = 0; i < kPanelNodes; ++i) sum[i] += matrix[j][i] * x[j];
  }
  return sum;
}

/// The values f(0), f(1), ... at a panel's nodes.
template <class Function>
PanelValues at_nodes(Function f) {
  PanelValues values;
  for (int i = 0; i < kPanelNodes; ++i) values[i] = f(i);
  return values;
}

struct Panel {
  double from = 0, to = 0;

  double width() const { return to - from; }
  /// Increasing, from `from` to `to`.
  PanelValues nodes() const;
  /// `start` plus the integral of f from `from` to each node.
  PanelValues integral(const PanelValues& f, double start) const;
  /// The solution of y' = source - damping y that begins at `start`. The damping may be stiff.
  PanelValues relax(const PanelValues& source, const PanelValues& damping, double start) const;
};

/// Takes values at the nodes of a panel of unit width to their integrals up to each node.
const PanelMatrix& panel_integration_matrix();

/// The last two Chebyshev coefficients over the first: a generous bound on the relative error.
double panel_truncation(const PanelValues& f);

/// Several functions on the same panels. Outside them it continues the end pieces.
class PanelTable {
 public:
  /// Where an abscissa falls: its panel, and its place there from -1 to 1.
  struct Place {
    std::size_t panel;
    double t;
  };

  PanelTable() = default;
  PanelTable(std::vector<Panel> panels, std::size_t columns);

  void set(std::size_t panel, std::size_t column, const PanelValues& values);
  const std::vector<Panel>& panels() const { return panels_; }

  Place locate(double x) const {
    const double bucket = std::clamp((x - panels_.front().from) * buckets_per_unit_, 0.0, last_bucket_);
    std::size_t i = first_in_bucket_[static_cast<std::size_t>(bucket)];
    while (x > panels_[i].to && i + 1 < panels_.size()) ++i;
    return {i, (2 * x - panels_[i].from - panels_[i].to) / panels_[i].width()};
  }

  double value(Place place, std::size_t column) const {
    // Estrin's scheme, whose short chains of dependence overlap.
    const PanelValues& c = powers_[place.panel * columns_ + column];
    const double t = place.t, t2 = t * t, t4 = t2 * t2;
    const auto cubic = [&](int k) { return c[k] + c[k + 1] * t + (c[k + 2] + c[k + 3] * t) * t2; };
    return cubic(0) + (cubic(4) + cubic(8) * t4) * t4;
  }
  double derivative(Place place, std::size_t column) const;

  /// The abscissa at which an increasing column takes that value.
  double invert(std::size_t column, double target) const;

 private:
  std::vector<Panel> panels_;
  std::size_t columns_ = 0;
  std::vector<PanelValues> powers_;  ///< Coefficients of 1, t, t^2, ...
  std::vector<double> starts_;       ///< The value at each panel's start, a column after another.
  std::vector<std::size_t> first_in_bucket_;
  double buckets_per_unit_ = 0, last_bucket_ = 0;
};

}  // namespace darkdecay
