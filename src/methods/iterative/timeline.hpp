// The times at which one iteration hands its metric to the next, and gets back the products' moments.
#pragma once

#include <vector>

#include "background/background.hpp"
#include "methods/iterative/closed_forms.hpp"
#include "numerics/lagrange.hpp"
#include "numerics/quadrature.hpp"

namespace darkdecay {

/// Products of one mass and one momentum at birth, whichever species they belong to.
struct Line {
  double mass, momentum;
  std::vector<double> multiplicities;  ///< In each product.

  /// At scale factor a, of those born at `birth_a`.
  double speed(double birth_a, double a) const {
    const double q = birth_a * momentum;
    return q / std::sqrt(q * q + a * a * mass * mass);
  }
};

/// Equal lines are merged, so equal masses are computed once.
std::vector<Line> distinct_lines(const Decay& decay);

using TimeStencil = Stencil<6>;

class Timeline {
 public:
  /// From scale factor `first_a` to today. `refinement` multiplies the number of times.
  Timeline(Background background, double first_a, double refinement);

  const Background& background() const { return background_; }
  const std::vector<double>& times() const { return times_; }
  std::size_t size() const { return times_.size(); }
  /// The index of the first time after tau.
  std::size_t after(double tau) const;

  TimeStencil value(double tau) const { return interpolation_.value(std::log(tau)); }
  /// d / dtau
  TimeStencil rate(double tau) const;

  /// The paper's chi_q(from, to), for products born at scale factor `birth_a`.
  double distance(const Line& line, double birth_a, double from, double to) const;

 private:
  Background background_;
  std::vector<double> times_;
  Lagrange<6> interpolation_;
  Quadrature short_rule_, long_rule_;
};

/// What one pass over a block of modes leaves at a Timeline's times.
struct MetricPast {
  std::vector<Lanes> delta_c, eta;
  std::vector<Lanes> a, b;  ///< (h' + 6 eta') / 2 and eta'.

  /// Sets a and b. As derivatives of delta_c = -h / 2 and eta, they make cold products move as CDM does.
  void differentiate(const Timeline& timeline);
};

/// A tabulated quantity between the times.
template <class V>
DARKDECAY_INLINE V interpolate(const TimeStencil& stencil, const std::vector<Lanes>& table) {
  const V* values = as<V>(table.data()) + stencil.first;
  V sum = stencil.weights[0] * values[0];
#pragma GCC unroll 6
  for (std::size_t i = 1; i < stencil.weights.size(); ++i) sum += stencil.weights[i] * values[i];
  return sum;
}

}  // namespace darkdecay
