#include "nbody/timeline.hpp"

#include <cmath>

#include "numerics/quadrature.hpp"

namespace darkdecay::nbody {
namespace {

/// At a rate of 100 H0, under a tenth of the parents have decayed by then.
constexpr double kStart = 0.008;
constexpr double kEarlyStep = 0.33;  ///< In ln a.
constexpr double kLateStep = 0.03;   ///< In a.

/// The integral of dt / a^power.
double time_integral(const Background& background, double from, double to, int power) {
  const Quadrature rule = gauss_legendre(8, std::log(from), std::log(to));
  double sum = 0;
  for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
    const double a = std::exp(rule.nodes[i]);
    sum += rule.weights[i] / (background.hubble(a) * std::pow(a, power));
  }
  return sum * background.hubble_today();
}

double step_count(double a) { return std::log(a) / kEarlyStep + a / kLateStep; }

double scale_factor_at_count(double count) {
  double a = 1;
  for (int i = 0; i < 100; ++i) a *= std::exp((count - step_count(a)) / (1 / kEarlyStep + a / kLateStep));
  return a;
}

}  // namespace

std::vector<double> step_scale_factors(std::span<const double> outputs, double refinement) {
  std::vector<double> a{kStart};
  for (const double output : outputs) {
    const double from = step_count(a.back()), span = step_count(output) - from;
    const int count = static_cast<int>(std::ceil(span * refinement));
    for (int i = 1; i < count; ++i) a.push_back(scale_factor_at_count(from + span * i / count));
    a.push_back(output);
  }
  return a;
}

std::vector<Step> leapfrog_steps(const Background& background, std::span<const double> a) {
  const double pull = 1.5 * initial_matter(background) / std::pow(background.hubble_today(), 2);
  std::vector<Step> steps;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double before = a[i == 0 ? 0 : i - 1], after = a[i + 1 == a.size() ? i : i + 1];
    steps.push_back({a[i],
                     pull * time_integral(background, std::sqrt(before * a[i]), std::sqrt(a[i] * after), 1),
                     flight(background, a[i], after)});
  }
  return steps;
}

double flight(const Background& background, double from, double to) {
  return time_integral(background, from, to, 2);
}

double initial_matter(const Background& background) {
  const BackgroundState today = background.at(1);
  return today.baryons + today.cdm + background.initial_parent_density();
}

double growth_momentum(const Background& background, double a) {
  return a * a * background.hubble(a) / background.hubble_today() * background.growth(a).rate;
}

double leapfrog_growth(const Background& background, std::span<const Step> steps, double a) {
  double contrast = 1, momentum = growth_momentum(background, steps.front().a);
  for (const Step& step : steps) {
    if (step.a >= a) break;
    momentum += step.kick * contrast;
    contrast += step.drift * momentum;
  }
  return contrast;
}

}  // namespace darkdecay::nbody
