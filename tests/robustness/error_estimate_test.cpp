#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "darkdecay/compare.hpp"

namespace darkdecay {
namespace {

Parameters decaying() {
  return {{"output", "tCl,pCl,lCl,mPk"}, {"lensing", true},   {"l_max_scalars", 1200}, {"f_ddm", 0.3},
          {"Gamma_ddm_over_H0", 3},      {"v_kick_ddm", 0.02}};
}

double worst_excess(const std::vector<SpectrumChange>& changes) {
  return std::ranges::max(changes, {}, &SpectrumChange::excess).excess;
}

TEST(ErrorEstimate, EachAccuracyKeepsItsPromiseAndTheEstimateIsTrue) {
  const Solution reference = solve(decaying().set("accuracy", "reference"));
  double coarser = HUGE_VAL;
  for (const auto& [accuracy, promise] : {std::pair{"fast", 3.0}, {"default", 1.0}, {"high", 1. / 3}}) {
    const Parameters parameters = decaying().set("accuracy", accuracy);
    const Solution solution = solve(parameters);
    const std::vector<SpectrumChange> errors = largest_changes(solution, reference);
    EXPECT_LT(worst_excess(errors), std::min(promise, coarser / 1.5)) << accuracy;
    coarser = worst_excess(errors);
    EXPECT_TRUE(checked_errors(solution).empty());
    if (promise != 1) continue;
    const std::vector<SpectrumChange> estimates = error_estimate(parameters, solution);
    ASSERT_EQ(estimates.size(), errors.size());
    for (std::size_t i = 0; i < errors.size(); ++i)
      EXPECT_LT(std::abs(std::log(estimates[i].change / errors[i].change)), std::log(3))
          << errors[i].spectrum;
  }
}

TEST(ErrorEstimate, ACheckWarnsOfAMissAndChangesNothing) {
  Parameters tilted{{"output", "tCl,pCl,lCl"}, {"lensing", true}, {"lcmb_tilt", 1}, {"check_errors", "yes"}};
  const Solution solution = solve(tilted);
  EXPECT_GT(worst_excess(checked_errors(solution)), 1);
  ASSERT_EQ(solution.warnings().size(), 1U);
  EXPECT_NE(solution.warnings().front().find("raise accuracy"), std::string::npos);
  const Solution unchecked = solve(tilted.set("check_errors", "no"), solution);
  ASSERT_EQ(unchecked.warnings().size(), 1U);
  EXPECT_NE(unchecked.warnings().front().find("is estimated at"), std::string::npos);
  EXPECT_EQ(unchecked.lensed_cl()["TT"], solution.lensed_cl()["TT"]);
}

TEST(ErrorEstimate, AnUnusualModelThatMissesTakesTheFinerSolveAndSaysSo) {
  Parameters strong{{"output", "tCl,pCl,lCl"}, {"lensing", true}, {"A_L", 10}};
  const Solution solution = solve(strong);
  ASSERT_EQ(solution.warnings().size(), 1U);
  EXPECT_NE(solution.warnings().front().find("those of accuracy = high"), std::string::npos);
  EXPECT_LT(worst_excess(checked_errors(solution)), 1);
  EXPECT_EQ(solution.lensed_cl()["EE"], solve(strong.set("accuracy", "high")).lensed_cl()["EE"]);
}

// With so few baryons to a photon, the gas lets light through long before it recombines.
TEST(ErrorEstimate, AHotUniverseKeepsThePromise) {
  const Solution solution = solve({{"output", "tCl,pCl"},
                                   {"T_cmb", 8},
                                   {"YHe", 0.25},
                                   {"recombination", "RECFAST"},
                                   {"h", 0.67},
                                   {"omega_b", 0.0224},
                                   {"omega_cdm", 0.12},
                                   {"reio_parametrization", "reio_none"},
                                   {"A_s", 2.1e-9},
                                   {"n_s", 0.96}});
  EXPECT_TRUE(solution.warnings().empty());
  EXPECT_LT(worst_excess(checked_errors(solution)), 1);
  EXPECT_NEAR(solution.unlensed_cl()["TT"][10] / 1.47142e-11, 1, 1e-2);  // CAMB 2.0.5
}

TEST(ErrorEstimate, TheEndOfStrongTensorsDoesNotRingInTheLensedSpectra) {
  const Solution solution = solve({{"output", "tCl,pCl,lCl"},
                                   {"lensing", true},
                                   {"modes", "s,t"},
                                   {"r", 1},
                                   {"n_t", 0.5},
                                   {"A_L", 0.01},
                                   {"l_max_scalars", 700},
                                   {"check_errors", "yes"}});
  const auto error = std::ranges::find(checked_errors(solution), "lensed BB", &SpectrumChange::spectrum);
  ASSERT_NE(error, checked_errors(solution).end());
  EXPECT_LT(error->excess, 1);
}

// Each parameter is within its usual range, but together they make 100 theta_s = 1.55, and leave only wide
// lenses.
TEST(ErrorEstimate, LensingFollowsAWideLightCone) {
  Parameters model{
      {"output", "tCl,pCl,lCl"}, {"lensing", true},   {"l_max_scalars", 1000},     {"h", 0.94},
      {"omega_b", 0.016},        {"omega_cdm", 0.29}, {"Omega_k", -0.099},         {"Omega_Lambda", 0},
      {"w0_fld", -0.35},         {"f_ddm", 1},        {"Gamma_ddm_over_H0", 1000}, {"v_kick_ddm", 0.3},
      {"check_errors", "no"}};
  const std::vector<double> bb = solve(model).lensed_cl()["BB"];
  const std::vector<double> finer = solve(model.set("accuracy", "high")).lensed_cl()["BB"];
  for (std::size_t l = 2; l < bb.size(); ++l) ASSERT_NEAR(bb[l] / finer[l], 1, 3e-3) << l;
}

TEST(ErrorEstimate, AnUnusualModelThatMeetsItsPromiseIsLeftAsItIs) {
  Parameters slow{{"output", "mPk"}, {"h", 0.45}, {"omega_b", 0.022}, {"omega_cdm", 0.12}};
  const Solution solution = solve(slow);
  EXPECT_FALSE(checked_errors(solution).empty());
  EXPECT_TRUE(solution.warnings().empty());
  EXPECT_EQ(solution.power(0.1, 0), solve(slow.set("check_errors", "no")).power(0.1, 0));
}

TEST(ErrorEstimate, TheFarDampingTailIsCheckedIfDecaysGiveLight) {
  Parameters model{{"output", "tCl"}, {"l_max_scalars", 4100}};
  EXPECT_TRUE(checked_errors(solve(model)).empty());
  EXPECT_FALSE(
      checked_errors(solve(model.set("DM_decay_Gamma", 2e-14).set("DM_decay_fraction", 1e-9))).empty());
}

TEST(ErrorEstimate, TheFarDampingTailIsCheckedWithMuchDarkMatter) {
  Parameters model{{"output", "tCl"}, {"l_max_scalars", 4100}, {"omega_cdm", 0.19}};
  EXPECT_TRUE(checked_errors(solve(model)).empty());
  EXPECT_FALSE(checked_errors(solve(model.set("omega_cdm", 0.21))).empty());
}

TEST(ErrorEstimate, TheHierarchyOfHeavyNeutrinosIsChecked) {
  Parameters model{{"output", "mPk"}, {"z_pk", 1000}, {"omega_cdm", 0.045}, {"ncdm_method", "hierarchy"},
                   {"N_ur", 0.00641}, {"N_ncdm", 1},  {"deg_ncdm", 3},      {"m_ncdm", 2}};
  const Solution solution = solve(model);
  EXPECT_FALSE(checked_errors(solution).empty());
  ASSERT_FALSE(solution.warnings().empty());
  EXPECT_NE(solution.warnings().front().find("those of accuracy = high"), std::string::npos);
  EXPECT_TRUE(checked_errors(solve(model.set("m_ncdm", 0.06))).empty());
}

TEST(ErrorEstimate, CoversGrowthTransferFunctionsAndNonlinearPower) {
  const Solution solution =
      solve({{"output", "mPk,mTk"}, {"non_linear", "halofit"}, {"check_errors", "yes"}});
  for (const char* quantity : {"pk", "pk_nonlinear", "growth_rate", "d_cdm", "phi"}) {
    const auto error = std::ranges::find(checked_errors(solution), quantity, &SpectrumChange::quantity);
    ASSERT_NE(error, checked_errors(solution).end()) << quantity;
    EXPECT_GT(error->change, 0) << quantity;
    EXPECT_LT(error->change, 1e-3) << quantity;
  }
}

TEST(ErrorEstimate, ThePressureOfASharpReionisationIsResolved) {
  const Solution solution = solve({{"output", "mPk"},
                                   {"tau_reio", 0.19},
                                   {"reionization_width", 0.03},
                                   {"P_k_max_1/Mpc", 300},
                                   {"check_errors", "yes"}});
  EXPECT_LT(worst_excess(checked_errors(solution)), 1);
}

}  // namespace
}  // namespace darkdecay
