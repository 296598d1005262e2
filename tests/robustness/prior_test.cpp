// The quick form of benchmarks/prior/sweep.cpp.
#include "prior.hpp"

#include <gtest/gtest.h>

#include "darkdecay/compare.hpp"

namespace darkdecay::prior {
namespace {

TEST(Prior, EachPointGivesFiniteSpectraOrAPhysicalCause) {
  int solved = 0;
  for (std::uint64_t n = 610; n < 634; ++n) {
    const std::uint64_t index = n % 2 == 0 ? n : 100'000 + n;
    try {
      const Finding finding = check_finite(point(index), {});
      EXPECT_EQ(finding.excess, 0) << "point " << index << ": " << finding.place;
      ++solved;
    } catch (const ComputationError& error) {
      EXPECT_FALSE(physical_cause(error).empty()) << "point " << index << ": " << error.what();
    }
  }
  EXPECT_GT(solved, 18);
}

TEST(Prior, DefaultAgreesWithHighFarFromPlanck) {
  const std::pair<std::uint64_t, const char*> points[] = {
      {17, "baryons with almost no CDM"},
      {63, "the Doppler signal of a sharp reionisation"},
      {2, "tau = 0.8"},
      {9, "strong lenses and a long damping tail"},
      {96, "fast products soon after recombination"},
      {19, "PPF with almost nothing but dark energy"},
      {219, "the drag of an early reionisation on the baryons"},
      {111, "halofit on a flat spectrum"},
      {1123, "a reionisation shorter than the waves"},
      {1096, "lensing by potentials that decayed early"},
      {2061, "fast products that outweigh the rest at recombination"},
      {2132, "far down the damping tail of few baryons"},
      {1000279, "polarisation by reionisation after the potentials decayed"},
      {2232, "decays as the expansion nearly halts"},
      {330, "free photons at a deep reionisation"},
      {2337, "photons let go just before a sharp reionisation"},
      {4686, "a wide margin of multipoles, and long hierarchies"},
      {4005, "fast products that rival the baryons at recombination"},
      {4035, "a late, shallow reionisation"},
      {4098, "relics that are most of the matter"},
      {5131, "the photons' hierarchy under relics with almost no CDM"},
      {4111, "the Doppler signal far down the damping tail"},
      {4240, "baryons in a radiation era at recombination"},
      {4309, "lensing when more matter has left than stays"},
      {5097, "products that have slowed by recombination"},
      {5172, "halofit where products cut the power off"},
      {6165, "the highest multipoles under a moderately deep reionisation"},
      {6209, "the knots of fast products that outweigh the cold matter"},
      {8295, "the multipoles of reionisation at tau just under 0.15"},
      {7206, "faint, wide lenses under early dark energy"},
      {5204, "the steep rise of phantom dark energy"},
      {210121, "a step that would leap over a sharp reionisation"},
      {1400063, "the polarisation that is left far down the damping tail"},
      {2800324, "the trough of EE after most matter has turned to radiation"},
      {1901143, "halofit's lenses far down the damping tail, where structure grows little"},
      {1920129, "the sound of heated baryons, where decays have erased the rest"},
      {43, "halofit's scale far past the modes"}};
  for (const auto& [index, trouble] : points) {
    const Finding finding = check_accuracy(point(index).set("check_errors", "no"), {});
    EXPECT_LT(finding.excess, 1) << trouble << ": " << finding.place;
  }
}

TEST(Prior, TheFarDampingTailHasTheDopplerSignalOfABriefReionisation) {
  const Parameters brief = Parameters::from_text(
      "output = tCl\nl_max_scalars = 9000\ntau_reio = 0.2\nreionization_width = 0.1\ncheck_errors = no");
  const Finding finding = check_accuracy(brief, {});
  EXPECT_LT(finding.excess, 1) << finding.place;
}

TEST(Prior, TheSumsOfHeavyNeutrinosAreControlledBesideAChain) {
  Parameters chain = point(2700077);
  chain.set("output", "pCl").set("l_max_scalars", 8000).erase("lensing").erase("P_k_max_1/Mpc").erase("z_pk");
  const Finding finding = check_accuracy(chain, {});
  EXPECT_TRUE(finding.checked);
  EXPECT_FALSE(finding.refined);
  EXPECT_LT(finding.excess, 1) << finding.place;
}

TEST(Prior, EarlyDecaysToSlowProductsCheckTheFarDampingTail) {
  Parameters early = point(1800018);
  early.set("output", "tCl").set("l_max_scalars", 8000).erase("lensing").erase("P_k_max_1/Mpc").erase("z_pk");
  const Finding finding = check_accuracy(early.erase("modes").erase("r"), {});
  EXPECT_TRUE(finding.checked);
  EXPECT_LT(finding.excess, 1) << finding.place;
}

TEST(Prior, ABurstOfDecaysChecksTheLateSignalOfThePotentials) {
  Parameters burst = point(1920535);
  burst.set("output", "tCl").set("l_max_scalars", 800);
  for (const char* key : {"lensing", "P_k_max_1/Mpc", "z_pk", "modes", "r", "n_t"}) burst.erase(key);
  const Finding finding = check_accuracy(burst, {});
  EXPECT_TRUE(finding.checked);
  EXPECT_LT(finding.excess, 1) << finding.place;
}

TEST(Prior, TheSumsOfLightNeutrinosAreControlledFarDownTheDampingTail) {
  Parameters tail = point(1930012).set("output", "pCl");
  for (const char* key : {"lensing", "P_k_max_1/Mpc", "z_pk", "non_linear"}) tail.erase(key);
  const Finding finding = check_accuracy(tail.set("check_errors", "no"), {});
  EXPECT_LT(finding.excess, 1) << finding.place;
}

TEST(Prior, HalofitAtTheCutOffOfWarmMatterIsChecked) {
  Parameters warm = point(2940152);
  const Finding finding = check_accuracy(warm.set("output", "mPk").erase("lensing"), {});
  EXPECT_TRUE(finding.checked);
  EXPECT_LT(finding.excess, 1) << finding.place;
}

/// All the dark matter decays near z = 2500, which leaves waves past a cut-off at 3/Mpc.
Parameters cut_off(double k_max) {
  return point(2970219).erase("modes").erase("r").set("P_k_max_1/Mpc", k_max).set("check_errors", "no");
}

/// The nonlinear P(k) of such a model, from a solve for the matter alone.
std::vector<double> nonlinear_power(Parameters model, const std::vector<double>& k, double z) {
  model.set("output", "mPk").set("z_pk", z).erase("lensing");
  return solve(model).power(k, z, Field::matter, Regime::nonlinear);
}

TEST(Prior, NonlinearLensesPastACutOffDoNotHangOnTheLastMode) {
  const std::vector<double> finer = solve(cut_off(40).set("accuracy", "high")).lensed_cl()["phiphi"];
  for (const double k_max : {3.0, 24.445}) {
    const std::vector<double> power = solve(cut_off(k_max)).lensed_cl()["phiphi"];
    for (const int l : {10, 1000, 2500}) EXPECT_NEAR(power[l] / finer[l], 1, 1e-3) << k_max << ", l = " << l;
  }
}

TEST(Prior, NonlinearPowerPastACutOffDoesNotHangOnWhereTheModesEnd) {
  for (const char* model : {"response", "naive"}) {
    const auto power = [&](double k_max, double z) {
      return nonlinear_power(cut_off(k_max).set("ddm_nonlinear", model), {0.3, 2, 5, 8, 10}, z);
    };
    for (const double z : {0, 3}) {
      const std::vector<double> near = power(12, z), far = power(100, z);
      for (std::size_t i = 0; i < near.size(); ++i)
        EXPECT_NEAR(near[i] / far[i], 1, 0.02) << model << ", z = " << z << ", " << i;
    }
  }
}

// These kicks leave the cold matter a zero near the last wavenumber.
TEST(Prior, TheResponseHoldsUpToTheLastWavenumberThatIsAskedFor) {
  for (const auto& [kick, k_max] : {std::pair{0.0032, 12.0}, {0.0028, 12.0}, {0.0016, 24.0}}) {
    const auto power = [&, kick = kick, k = k_max](double asked) {
      return nonlinear_power(cut_off(asked).set("v_kick_ddm", kick), {0.7 * k, 0.85 * k, k}, 3);
    };
    const std::vector<double> near = power(k_max), far = power(100);
    for (std::size_t i = 0; i < near.size(); ++i) EXPECT_NEAR(near[i] / far[i], 1, 1e-3) << kick << ", " << i;
  }
}

// With this kick the cold matter and all the matter would be continued far apart.
TEST(Prior, TheResponsePastACutOffKeepsTheProductsNearTheColdMatter) {
  const auto power = [](double k_max, double z) {
    return nonlinear_power(cut_off(k_max).set("v_kick_ddm", 0.002), {10}, z).front();
  };
  for (const double z : {0, 3}) EXPECT_NEAR(power(12, z) / power(100, z), 1, 0.02) << z;
}

// With these the cold matter has a zero where the response's modes end.
TEST(Prior, TheResponseGoesOnPastAZeroAtTheLastMode) {
  for (const double kick : {0.00091721, 0.0015597, 0.0017476, 0.0050532}) {
    const auto power = [&](double k_max) {
      return nonlinear_power(cut_off(k_max).set("v_kick_ddm", kick), {12, 20}, 3);
    };
    const std::vector<double> near = power(12), far = power(100);
    EXPECT_NEAR(near[0] / far[0], 1, 2e-3) << kick;
    EXPECT_NEAR(near[1] / far[1], 1, 0.1) << kick;
  }
}

TEST(Prior, AUniverseWhoseDarkMatterIsGoneByRecombinationIsChecked) {
  Parameters gone{
      {"output", "mPk"}, {"P_k_max_1/Mpc", 0.1}, {"f_ddm", 1}, {"v_kick_ddm", 1}, {"Gamma_ddm_over_H0", 1e7}};
  EXPECT_FALSE(checked_errors(solve(gone)).empty());
  EXPECT_TRUE(checked_errors(solve(gone.set("f_ddm", 0.1))).empty());
}

TEST(Prior, TheFadedWavesOfLightNeutrinosAreEstimatedInTheEarlyMatter) {
  const Parameters early = Parameters::from_text(
      "output = mPk\nz_pk = 1000\nomega_cdm = 0.045\nN_ncdm = 1\ndeg_ncdm = 3\nN_ur = 0.0044\nm_ncdm = 0.02");
  const Finding unchecked = check_accuracy(Parameters(early).set("check_errors", "no"), {});
  ASSERT_GT(unchecked.excess, 1);
  EXPECT_TRUE(unchecked.warned);
  EXPECT_NEAR(unchecked.estimates.back().second, 1, 0.5) << unchecked.estimates.back().first;

  const Finding finding = check_accuracy(early, {});
  EXPECT_TRUE(finding.refined);
  EXPECT_LT(finding.excess, 1) << finding.place;
}

TEST(Prior, TheShellsOfWarmMatterReturnNoPowerPastItsCutOff) {
  const Parameters mixed = Parameters::from_text(
      "output = mPk\nP_k_max_1/Mpc = 60\nomega_cdm = 0.018\nN_ncdm = 1\nm_ncdm = 1000\nomega_ncdm = 0.102\n"
      "T_ncdm = 0.152\ncheck_errors = no");
  const Finding finding = check_accuracy(mixed, {});
  EXPECT_LT(finding.excess, 1) << finding.place;
}

TEST(Prior, AThreeBodyDecayOfMuchOfTheMatterChecksItsLines) {
  Parameters broad = point(2800346);
  broad.set("output", "mPk").set("P_k_max_1/Mpc", 3);
  for (const char* key : {"lensing", "l_max_scalars", "non_linear", "modes", "r", "n_t"}) broad.erase(key);
  // The heavy relic only takes time.
  for (const char* key : {"N_ncdm", "m_ncdm", "omega_ncdm", "T_ncdm"}) broad.erase(key);
  const Finding finding = check_accuracy(broad, {});
  EXPECT_TRUE(finding.checked);
  EXPECT_LT(finding.excess, 1) << finding.place;
}

}  // namespace
}  // namespace darkdecay::prior
