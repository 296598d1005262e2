#include "methods/iterative/timeline.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/graded_grid.hpp"

namespace darkdecay {
namespace {

// Times a unit of ln tau, and more that are evenly spaced in tau, for dark energy and the products' ripple.
constexpr double kTimesPerLog = 14, kEvenTimes = 30;
// Gauss rules in ln tau, good to 1e-8 for a distance over a short span, and to 1e-5 over any.
constexpr int kShortOrder = 3, kLongOrder = 16;
constexpr double kShortSpan = 0.2;

}  // namespace

std::vector<Line> distinct_lines(const Decay& decay) {
  std::vector<Line> lines;
  for (const DecayLine& given : decay.lines) {
    auto line = std::ranges::find_if(lines, [&](const Line& other) {
      return other.mass == given.mass && other.momentum == given.momentum;
    });
    if (line == lines.end())
      line = lines.insert(line, {given.mass, given.momentum, std::vector<double>(decay.product_count)});
    line->multiplicities[given.product] += given.multiplicity;
  }
  return lines;
}

Timeline::Timeline(Background background, double first_a, double refinement)
    : background_(std::move(background)),
      short_rule_(gauss_legendre(kShortOrder, 0, 1)),
      long_rule_(gauss_legendre(kLongOrder, 0, 1)) {
  const double today = background_.conformal_age(), first = background_.conformal_time(first_a);
  const double span = std::log(today / first);
  // In the e-folds before today, stretched a little to end on the first time.
  const std::vector<double> ages = graded_grid(
      0, span, [&](double age) { return refinement * (kTimesPerLog + kEvenTimes * std::exp(-age)); });
  for (auto age = ages.rbegin(); age != ages.rend(); ++age)
    times_.push_back(today * std::exp(-*age * span / ages.back()));
  times_.front() = first;
  interpolation_ = Lagrange<6>(logarithms(times_));
}

std::size_t Timeline::after(double tau) const {
  return std::ranges::upper_bound(times_, tau) - times_.begin();
}

TimeStencil Timeline::rate(double tau) const {
  TimeStencil stencil = interpolation_.derivative(std::log(tau));
  for (double& weight : stencil.weights) weight /= tau;
  return stencil;
}

double Timeline::distance(const Line& line, double birth_a, double from, double to) const {
  if (line.mass == 0) return to - from;
  const double span = std::log(to / from);
  const Quadrature& rule = std::abs(span) < kShortSpan ? short_rule_ : long_rule_;
  double sum = 0;
  for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
    const double tau = from * std::exp(span * rule.nodes[i]);
    sum += rule.weights[i] * tau * line.speed(birth_a, background_.scale_factor(tau));
  }
  return span * sum;
}

void MetricPast::differentiate(const Timeline& timeline) {
  a.clear();
  b.clear();
  for (const double tau : timeline.times()) {
    const TimeStencil rate = timeline.rate(tau);
    b.push_back(interpolate<Lanes>(rate, eta));
    a.push_back(3.0 * b.back() - interpolate<Lanes>(rate, delta_c));
  }
}

}  // namespace darkdecay
