#include "streaming/knots.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/graded_grid.hpp"
#include "perturbations/medium.hpp"

namespace darkdecay {
namespace {

// A knot matters to the moments for about this factor in time after it.
constexpr double kLookAhead = 3;
// No species that the input allows departs from radiation before this time, in Mpc.
constexpr double kDawn = 1e-7;

}  // namespace

std::vector<double> streaming_knots(const Background& background, const Methods& methods,
                                    const Precision& precision, double first_output, double least_share) {
  const double today = background.conformal_age();
  const auto coming_share = [&](double tau) {
    const BackgroundState state =
        background.at(background.scale_factor(1 / std::hypot(1 / (kLookAhead * tau), 1 / today)));
    return streaming_density(background, methods, state) / (1.5 * std::pow(state.a * state.hubble, 2));
  };
  const auto density = [&](double log_tau) {
    const double tau = std::exp(log_tau), a = background.scale_factor(tau);
    const double pace = (2 + tau * a * background.hubble(a)) / 4;  // 1 in matter domination.
    return 1 / precision.longest_knot_step +
           pace * std::pow(coming_share(tau) + least_share, 0.2) / precision.knot_step;
  };

  double start = kDawn;
  while (start < first_output && coming_share(start) < precision.negligible_share) start *= 1.5;
  start = std::min({start / 1.5, first_output, today / 2});

  std::vector<double> knots = graded_grid(std::log(today), std::log(start), density);
  for (int i = 1; i < kKnotOrder; ++i) knots.push_back(knots.back() - 1 / density(knots.back()));
  std::reverse(knots.begin(), knots.end());
  for (double& knot : knots) knot = std::exp(knot);
  knots.back() = today;
  return knots;
}

}  // namespace darkdecay
