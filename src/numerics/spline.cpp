#include "numerics/spline.hpp"

#include <algorithm>
#include <stdexcept>

namespace darkdecay {

Spline::Spline(std::vector<double> x, std::vector<double> y)
    : x_(std::move(x)), y_(std::move(y)), curvature_(x_.size()) {
  const std::size_t n = x_.size();
  if (n < 4 || y_.size() != n) throw std::invalid_argument("a spline needs four or more points");
  const auto h = [&](std::size_t i) { return x_[i + 1] - x_[i]; };
  std::vector<double> upper(n);
  std::vector<double>& m = curvature_;
  for (std::size_t i = 1; i + 1 < n; ++i) {
    double below = h(i - 1), diagonal = 2 * (h(i - 1) + h(i)), above = h(i);
    if (i == 1) {  // The end curvatures are eliminated by the continuity of the third derivative.
      diagonal += below * (1 + below / above);
      above -= below * below / above;
      below = 0;
    } else if (i == n - 2) {
      diagonal += above * (1 + above / below);
      below -= above * above / below;
      above = 0;
    }
    const double right = 6 * ((y_[i + 1] - y_[i]) / h(i) - (y_[i] - y_[i - 1]) / h(i - 1));
    const double pivot = 1 / (diagonal - below * upper[i - 1]);
    upper[i] = above * pivot;
    m[i] = (right - below * m[i - 1]) * pivot;
  }
  for (std::size_t i = n - 3; i >= 1; --i) m[i] -= upper[i] * m[i + 1];
  m[0] = m[1] + (m[1] - m[2]) * h(0) / h(1);
  m[n - 1] = m[n - 2] + (m[n - 2] - m[n - 3]) * h(n - 2) / h(n - 3);
}

std::size_t Spline::interval(double x) const {
  return std::upper_bound(x_.begin() + 1, x_.end() - 1, x) - x_.begin() - 1;
}

double Spline::operator()(double x) const {
  const std::size_t i = interval(x);
  const double h = x_[i + 1] - x_[i], t = (x - x_[i]) / h, s = 1 - t;
  return s * y_[i] + t * y_[i + 1] -
         h * h / 6 * s * t * ((1 + s) * curvature_[i] + (1 + t) * curvature_[i + 1]);
}

double Spline::derivative(double x) const {
  const std::size_t i = interval(x);
  const double h = x_[i + 1] - x_[i], t = (x - x_[i]) / h, s = 1 - t;
  return (y_[i + 1] - y_[i]) / h +
         h / 6 * ((3 * t * t - 1) * curvature_[i + 1] - (3 * s * s - 1) * curvature_[i]);
}

}  // namespace darkdecay
