#pragma once

#include <span>
#include <vector>

namespace darkdecay {

/// A not-a-knot cubic spline on increasing nodes. Outside them it continues the end pieces.
class Spline {
 public:
  Spline() = default;
  Spline(std::vector<double> x, std::vector<double> y);

  double operator()(double x) const;
  double derivative(double x) const;

 private:
  std::size_t interval(double x) const;

  std::vector<double> x_, y_, curvature_;
};

}  // namespace darkdecay
