#pragma once

#include <span>
#include <vector>

namespace darkdecay {

/// A not-a-knot cubic spline on increasing nodes. Outside them it continues the end pieces.
class Spline {
 public:
  Spline() = default;
  Spline(const std::vector<double>& x, std::vector<double> y);

  /// Several on the same nodes, which share most of the work.
  static std::vector<Spline> through(const std::vector<double>& x, std::vector<std::vector<double>> curves);

  double operator()(double x) const { return on_interval(x, interval(x)); }
  /// Faster for points that come in order. `place` starts at 0, and is left at the interval of x.
  double operator()(double x, std::size_t& place) const;
  double derivative(double x) const;

 private:
  std::size_t interval(double x) const;

  double on_interval(double x, std::size_t i) const;

  std::vector<double> x_, y_, curvature_;
};

}  // namespace darkdecay
