#include "decay/history.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "background/background.hpp"

namespace darkdecay {
namespace {

constexpr double kRate = 1e-3;  // 1/Mpc

Cosmology decaying() {
  return {.decay = Decay{.omega_parent = 0.02,
                         .rate = kRate,
                         .product_count = 1,
                         .lines = {{.mass = 0, .momentum = 0.5, .multiplicity = 2}}}};
}

template <class Function>
double log_derivative(Function f, double x) {
  constexpr double kStep = 1e-4;
  return (f(x * std::exp(kStep)) - f(x * std::exp(-kStep))) / (2 * kStep);
}

TEST(DecayHistory, HalfAreLeftAfterAHalfLifeAndAllWithoutADecay) {
  EXPECT_NEAR(DecayHistory(decaying()).survival(std::log(2.0) / kRate), 0.5, 1e-15);
  const DecayHistory stable{Cosmology{}};
  EXPECT_EQ(stable.survival(1e4), 1);
  EXPECT_EQ(stable.birth_rate(1e4), 0);
}

TEST(DecayHistory, CountsTheFirstDecays) {
  EXPECT_NEAR(DecayHistory(decaying()).decayed(1e-20 / kRate), 1e-20, 1e-34);
}

TEST(DecayHistory, ItsRatesAreTheDerivativesOfTheSurvival) {
  const DecayHistory history(decaying());
  for (const double t : {10.0, 1e3, 5e3}) {
    EXPECT_NEAR(history.survival(t) + history.decayed(t), 1, 1e-15);
    const double fall = -log_derivative([&](double x) { return history.survival(x); }, t) / t;
    EXPECT_NEAR(history.birth_rate(t) / fall, 1, 1e-6);
    EXPECT_NEAR(history.loss_rate(t) * history.survival(t) / fall, 1, 1e-6);
    EXPECT_NEAR(history.birth_slope(t) * t,
                log_derivative([&](double x) { return std::log(history.birth_rate(x)); }, t), 1e-6);
  }
}

TEST(DecayHistory, TheDistributionsSlopeIsThatOfTheBirthsOverMomentumCubed) {
  const Background background(decaying());
  const DecayHistory& history = background.decay_history();
  const auto log_distribution = [&](double a) {
    const BackgroundState birth = background.at(a);
    return std::log(history.births_per_log(birth.time, birth.hubble) / (a * a * a));
  };
  for (const double a : {1e-4, 0.1, 0.9}) {
    const BackgroundState birth = background.at(a);
    EXPECT_NEAR(history.distribution_slope(birth.time, birth.hubble, birth.hubble_slope),
                log_derivative(log_distribution, a), 1e-5);
  }
}

}  // namespace
}  // namespace darkdecay
