#include "numerics/spline.hpp"

#include <algorithm>
#include <stdexcept>

namespace darkdecay {

Spline::Spline(const std::vector<double>& x, std::vector<double> y) {
  std::vector<std::vector<double>> one;
  one.push_back(std::move(y));
  *this = std::move(through(x, std::move(one)).front());
}

std::vector<Spline> Spline::through(const std::vector<double>& x, std::vector<std::vector<double>> curves) {
  const std::size_t n = x.size();
  std::vector<Spline> splines(curves.size());
  for (std::size_t c = 0; c < curves.size(); ++c) {
    if (n < 4 || curves[c].size() != n) throw std::invalid_argument("a spline needs four or more points");
    splines[c].x_ = x;
    splines[c].y_ = std::move(curves[c]);
    splines[c].curvature_.resize(n);
  }
  const auto h = [&](std::size_t i) { return x[i + 1] - x[i]; };
  std::vector<double> upper(n);
  double before = 6 / h(0);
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
    const double after = 6 / h(i), pivot = 1 / (diagonal - below * upper[i - 1]);
    upper[i] = above * pivot;
    for (Spline& spline : splines) {
      const double* y = &spline.y_[i];
      double* m = &spline.curvature_[i];
      m[0] = ((y[1] - y[0]) * after - (y[0] - y[-1]) * before - below * m[-1]) * pivot;
    }
    before = after;
  }
  for (std::size_t i = n - 3; i >= 1; --i) {
    for (Spline& spline : splines) spline.curvature_[i] -= upper[i] * spline.curvature_[i + 1];
  }
  for (Spline& spline : splines) {
    std::vector<double>& m = spline.curvature_;
    m[0] = m[1] + (m[1] - m[2]) * h(0) / h(1);
    m[n - 1] = m[n - 2] + (m[n - 2] - m[n - 3]) * h(n - 2) / h(n - 3);
  }
  return splines;
}

std::size_t Spline::interval(double x) const {
  return std::upper_bound(x_.begin() + 1, x_.end() - 1, x) - x_.begin() - 1;
}

double Spline::operator()(double x, std::size_t& place) const {
  constexpr std::size_t kLongestWalk = 8;
  const std::size_t last = x_.size() - 2;
  if (x < x_[place] || x > x_[std::min(place + kLongestWalk, last + 1)]) place = interval(x);
  while (place < last && x_[place + 1] <= x) ++place;
  return on_interval(x, place);
}

double Spline::on_interval(double x, std::size_t i) const {
  const double h = x_[i + 1] - x_[i], t = (x - x_[i]) / h, s = 1 - t;
  return s * y_[i] + t * y_[i + 1] -
         h * h * (1. / 6) * s * t * ((1 + s) * curvature_[i] + (1 + t) * curvature_[i + 1]);
}

double Spline::derivative(double x) const {
  const std::size_t i = interval(x);
  const double h = x_[i + 1] - x_[i], t = (x - x_[i]) / h, s = 1 - t;
  return (y_[i + 1] - y_[i]) / h +
         h / 6 * ((3 * t * t - 1) * curvature_[i + 1] - (3 * s * s - 1) * curvature_[i]);
}

}  // namespace darkdecay
