// The stages' estimates of their errors, and the refinement that follows from them.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "darkdecay/compare.hpp"
#include "solve/solve.hpp"

namespace darkdecay {
namespace {

Parameters usual() {
  return {{"output", "tCl,pCl,lCl,mPk"}, {"lensing", true}, {"P_k_max_1/Mpc", 3}, {"check_errors", "no"}};
}

/// Radiation rules at recombination, and so moves the matter for longer than the usual hierarchies follow it.
Parameters little_matter(double omega_cdm = 0.004) {
  return {
      {"output", "mPk"}, {"omega_cdm", omega_cdm}, {"omega_b", 0.008}, {"h", 0.5}, {"check_errors", "no"}};
}

const Refinement& refinement(const Solution& solution) { return solution.data().transfers->refinement; }

double worst_excess(const std::vector<SpectrumChange>& errors) {
  return std::ranges::max(errors, {}, &SpectrumChange::excess).excess;
}

TEST(ErrorControl, AUsualModelIsSolvedOnceAndItsEstimatesAreWithinAFactorThree) {
  for (const Parameters& model :
       {usual(), usual().set("f_ddm", 0.5).set("Gamma_ddm_over_H0", 3).set("v_kick_ddm", 0.02)}) {
    const Solution solution = solve(model);
    EXPECT_EQ(refinement(solution), Refinement{});
    EXPECT_TRUE(solution.warnings().empty());
    const std::vector<SpectrumChange> errors = error_estimate(model, solution);
    EXPECT_NEAR(std::log(worst_excess(error_estimate(solution)) / worst_excess(errors)), 0, std::log(3));
    ASSERT_GE(error_estimate(solution).size(), 6U);
    for (const SpectrumChange& estimate : error_estimate(solution)) {
      double measured = 0;
      for (const SpectrumChange& error : errors) {
        if (error.quantity == estimate.quantity) measured = std::max(measured, error.change);
      }
      EXPECT_NEAR(std::log(estimate.change / measured), 0, std::log(3)) << estimate.spectrum;
    }
  }
}

TEST(ErrorControl, TheMarchIsRefinedUntilItKeepsThePromise) {
  const Solution solution = solve(little_matter());
  EXPECT_GT(refinement(solution).march, 1.3);
  EXPECT_LT(worst_excess(error_estimate(little_matter(), solution)), 1);
}

TEST(ErrorControl, LimbersApproximationStartsLaterIfThePotentialsDecayEarly) {
  const Parameters model{{"output", "lCl"},
                         {"f_ddm", 1},
                         {"Gamma_ddm_over_H0", 3e3},
                         {"v_kick_ddm", 0.5},
                         {"check_errors", "no"}};
  const Solution solution = solve(model);
  EXPECT_GT(refinement(solution).limber, 1.1);
  EXPECT_LT(worst_excess(error_estimate(model, solution)), 1);
}

TEST(ErrorControl, TheRefinementMovesWithTheModelAndNotWithItsPrimordialSpectrum) {
  constexpr double kOmega = 0.008;
  const Solution solution = solve(little_matter(kOmega));
  const double moved =
      refinement(solve(little_matter(kOmega * (1 + 1e-6)))).march / refinement(solution).march - 1;
  EXPECT_NE(moved, 0);
  EXPECT_LT(std::abs(moved), 1e-3);
  const Parameters tilted = little_matter(kOmega).set("n_s", 1.1);
  EXPECT_EQ(solve(tilted, solution).power(0.03, 0), solve(tilted).power(0.03, 0));
}

// The late Doppler signal is then most of TT, and the lenses most of the lensed spectra.
TEST(ErrorControl, TheFarDampingTailKeepsThePromiseWithBaryonicFeedback) {
  const Parameters model = usual()
                               .set("l_max_scalars", 8500)
                               .set("non_linear", "hmcode")
                               .set("hmcode_version", "2020_baryonic_feedback");
  const Solution solution = solve(model);
  EXPECT_EQ(refinement(solution), Refinement{});
  EXPECT_LT(worst_excess(error_estimate(model, solution)), 1);
}

TEST(ErrorControl, DoesNotChaseTheFadedWavesOfHeavyNeutrinos) {
  const Solution solution = solve(Parameters::from_text(
      "output = mPk\nz_pk = 1000\nomega_cdm = 0.02\nN_ncdm = 1\ndeg_ncdm = 3\nN_ur = 0.0044\nm_ncdm = 0.4\n"
      "check_errors = no"));
  EXPECT_LT(refinement(solution).streaming, 1.5);
  EXPECT_GT(solution.data().estimates.excess(ErrorSource::relic_waves), 1);
  EXPECT_FALSE(error_warnings(error_estimate(solution)).empty());
}

}  // namespace
}  // namespace darkdecay
