// Inputs on which other solvers are reported to fail, and the places where this one changes its approach.
#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <future>

#include "darkdecay/darkdecay.hpp"

namespace darkdecay {
namespace {

Parameters power_alone() { return {{"output", "mPk"}, {"P_k_max_1/Mpc", 3}}; }

double largest_difference(const Solution& a, const Solution& b, Regime regime = Regime::linear) {
  double largest = 0;
  for (int i = 0; i <= 60; ++i) {
    const double k = 3 * std::pow(10, -0.05 * i);
    const double ratio = a.power(k, 0, Field::matter, regime) / b.power(k, 0, Field::matter, regime);
    largest = std::max(largest, std::abs(ratio - 1));
  }
  return largest;
}

TEST(HardInputs, DecaysNearRecombinationWithRootFinding) {
  Parameters parameters = power_alone().set("omega_ini_dcdm", 0.014).set("Gamma_dcdm", 2e5);
  const Solution solution = solve(Parameters(parameters).set("theta_s_100", 1.042));
  const Solution given_h = solve(parameters.set("h", solution.derived("h")));
  EXPECT_NEAR(given_h.derived("theta_s_100"), 1.042, 1e-8);
  EXPECT_LT(largest_difference(solution, given_h), 1e-6);
  const Table background = solution.background();
  for (const std::string& name : background.names) {
    if (!name.starts_with("(.)rho")) continue;
    EXPECT_GE(std::ranges::min(background[name]), 0) << name;
  }
}

TEST(HardInputs, AParentThatUnderflowsLeavesDarkRadiation) {
  Parameters common = power_alone().set("non_linear", "halofit").set("YHe", 0.245);
  const Solution decays = solve(Parameters(common).set("omega_ini_dcdm", 0.01).set("Gamma_dcdm", 1e8));
  const Table background = decays.background();
  EXPECT_EQ(background["(.)rho_dcdm"].back(), 0);
  // The decays are at z = 6000, so the largest scales see little but the radiation that they left.
  const double added = background["(.)rho_dr"].back() / background["(.)rho_ur"].back();
  const Solution radiation = solve(common.set("N_ur", 3.044 * (1 + added)));
  EXPECT_GT(added, 0.01);
  EXPECT_NEAR(decays.power(1e-3, 0) / radiation.power(1e-3, 0), 1, 1e-3);
  EXPECT_LT(largest_difference(decays, radiation, Regime::nonlinear), 0.2);
}

TEST(HardInputs, AHistoryOnSmallScalesHasABoundedLength) {
  const Solution solution =
      solve(Parameters{{"output", "mTk"}, {"k_output_values", 50}, {"P_k_max_1/Mpc", 50}});
  const Table& history = solution.histories().front();
  EXPECT_LT(history.rows(), 10000);
  const double growth =
      history["delta_cdm"].back() / solution.transfer(std::vector{50.0}, 0)["d_cdm"].front();
  EXPECT_NEAR(growth, 1, 1e-3);
}

TEST(Continuity, AsTheFractionGoesToZero) {
  const auto with = [](double f) {
    return solve(power_alone().set("f_ddm", f).set("Gamma_ddm_over_H0", 10).set("v_kick_ddm", 0.1));
  };
  const Solution none = with(0);
  const double slope = largest_difference(with(1e-2), none) / 1e-2;
  for (const double f : {1e-3, 1e-4, 1e-5, 1e-6, 1e-9})
    EXPECT_NEAR(largest_difference(with(f), none), slope * f, 0.1 * slope * f + 1e-5) << f;
}

TEST(Continuity, AsTheDecaysMoveBeforeRecombination) {
  const auto log_power = [](double log_rate) {
    const Parameters parameters =
        power_alone().set("f_ddm", 0.2).set("v_kick_ddm", 0.03).set("log10_Gamma_ddm_over_H0", log_rate);
    return std::log(solve(parameters).power(0.3, 0));
  };
  // A jump of any size would show in the third difference, to which a smooth curve adds little.
  std::vector<double> values(31);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = log_power(4 + 0.1 * static_cast<double>(i));
  for (std::size_t i = 3; i < values.size(); ++i)
    EXPECT_NEAR(values[i] - 3 * values[i - 1] + 3 * values[i - 2] - values[i - 3], 0, 5e-4) << i;
}

/// Two of its numbers, from a solve on two threads.
std::pair<double, double> fingerprint(double kick) {
  Parameters parameters{{"output", "tCl,lCl,mPk"}, {"lensing", true}, {"l_max_scalars", 300}};
  parameters.set("f_ddm", 0.3).set("lifetime_ddm", 10).set("v_kick_ddm", kick);
  const Solution solution = solve(parameters, {.threads = 2});
  return {solution.lensed_cl()["TT"][200], solution.power(0.5, 0)};
}

TEST(Concurrency, SolvesInThreadsGiveTheSerialResults) {
  auto slow = std::async(std::launch::async, fingerprint, 0.01),
       fast = std::async(std::launch::async, fingerprint, 0.3);
  const auto results = std::pair(slow.get(), fast.get());
  EXPECT_EQ(results, std::pair(fingerprint(0.01), fingerprint(0.3)));
}

TEST(Concurrency, AProcessForkedAfterASolveGivesTheSameResult) {
  const auto expected = fingerprint(0.01);
  const pid_t child = fork();
  if (child == 0) _exit(fingerprint(0.01) == expected ? 0 : 1);
  int status = -1;
  ASSERT_EQ(waitpid(child, &status, 0), child);
  EXPECT_EQ(status, 0);
}

}  // namespace
}  // namespace darkdecay
