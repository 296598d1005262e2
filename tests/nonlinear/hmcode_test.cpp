// HMcode, and relics in both fits, through the public interface.
#include <gtest/gtest.h>

#include <array>
#include <cmath>

#include "darkdecay/darkdecay.hpp"
#include "nonlinear/relics.hpp"

namespace darkdecay {
namespace {

/// Seed 1 of benchmarks/hmcode_against_camb.py.
Parameters seeded(const char* version) {
  return {{"h", 0.7024},
          {"omega_b", 0.0248},
          {"omega_cdm", 0.1058},
          {"A_s", 2.5486e-9},
          {"n_s", 0.9449},
          {"YHe", 0.245},
          {"N_ncdm", 1},
          {"deg_ncdm", 3},
          {"omega_ncdm", 0.00310187},
          {"N_ur", 0.00441},
          {"Omega_Lambda", 0},
          {"w0_fld", -0.8034},
          {"wa_fld", -0.2499},
          {"output", "lCl,mPk"},
          {"P_k_max_1/Mpc", 7},
          {"non_linear", "hmcode"},
          {"hmcode_version", version}};
}

Parameters with_feedback(double heating = 7.8946) {
  return seeded("2020_baryonic_feedback").set("log10T_heat_hmcode", heating);
}

const Solution& hmcode() {
  static const Solution solution = solve(seeded("2020"));
  return solution;
}

double nonlinear(const Solution& s, double k, double z, Field field = Field::matter) {
  return s.power(k, z, field, Regime::nonlinear);
}

double boost(const Solution& s, double k, double z, Field field = Field::matter) {
  return nonlinear(s, k, z, field) / s.power(k, z, field);
}

/// The values in these tests are CAMB 2.0.5's.
void expect_power(const Parameters& parameters, std::array<double, 4> today, std::array<double, 4> at_3) {
  constexpr std::array kWavenumbers{0.1, 0.3, 1.0, 7.0};
  const Solution s = solve(parameters, hmcode());
  for (std::size_t i = 0; i < kWavenumbers.size(); ++i) {
    EXPECT_NEAR(nonlinear(s, kWavenumbers[i], 0) / today[i], 1, 2e-3) << kWavenumbers[i];
    EXPECT_NEAR(nonlinear(s, kWavenumbers[i], 3) / at_3[i], 1, 2e-3) << kWavenumbers[i];
  }
  EXPECT_TRUE(s.warnings().empty());
}

TEST(Hmcode, Of2016AgreesWithCamb) {
  expect_power(seeded("2016").set("c_min", 2.0551).set("eta_0", 0.6884), {8918.7, 1913.9, 518.87, 16.817},
               {940.31, 120.53, 12.981, 0.65223});
}

TEST(Hmcode, Of2020AgreesWithCamb) {
  expect_power(seeded("2020"), {8648.6, 1934.9, 573.18, 23.297}, {942.74, 120.52, 12.856, 0.7785});
}

TEST(Hmcode, WithFeedbackAgreesWithCambOnPowerAndLenses) {
  expect_power(with_feedback(), {8588.5, 1857.2, 509.45, 18.064}, {942.74, 120.52, 12.863, 0.84856});
  const Solution s = solve(with_feedback(), hmcode());
  for (const auto& [l, camb] : {std::pair{100, 6.0588e-15}, {1000, 3.1106e-20}, {2000, 5.7015e-22}}) {
    EXPECT_NEAR(s.unlensed_cl()["phiphi"][l] / camb, 1, 4e-3) << l;
  }
}

TEST(Forest, AgreesWithAParabolaFittedToCambsSpectrum) {
  EXPECT_NEAR(hmcode().derived("Delta2_star"), 0.28361, 3e-4);
  EXPECT_NEAR(hmcode().derived("n_star"), -2.34354, 5e-4);
  EXPECT_NEAR(hmcode().derived("alpha_star"), -0.20437, 1e-3);
}

TEST(Hmcode, SettingsReuseTheTransferFunctions) {
  const Solution reused = solve(with_feedback(8.2), hmcode()), fresh = solve(with_feedback(8.2));
  for (const auto& [stage, seconds] : reused.timings()) EXPECT_NE(stage, "perturbations");
  EXPECT_EQ(nonlinear(reused, 5, 1), nonlinear(fresh, 5, 1));
  EXPECT_EQ(reused.unlensed_cl().columns, fresh.unlensed_cl().columns);
  EXPECT_LT(nonlinear(reused, 5, 1), 0.9 * nonlinear(hmcode(), 5, 1));
}

TEST(Hmcode, BoostsEveryFieldAndLeavesLargeScalesAndEarlyTimes) {
  for (const Field field : {Field::cdm_baryons, Field::weyl}) {
    EXPECT_NEAR(boost(hmcode(), 1, 0.5, field) / boost(hmcode(), 1, 0.5), 1, 1e-12);
  }
  EXPECT_NEAR(boost(hmcode(), 1e-4, 0), 1, 1e-5);
  EXPECT_NEAR(boost(hmcode(), 1, 100), 1, 1e-4);
}

TEST(Hmcode, ItsScaleIsWhereSigmaIsTheCollapseThreshold) {
  for (const double z : {0.0, 1.0}) {
    EXPECT_NEAR(hmcode().sigma(1 / hmcode().nonlinear_wavenumber(z), z, Field::cdm_baryons), 1.68, 0.01);
  }
  EXPECT_THROW(hmcode().nonlinear_wavenumber(100), ComputationError);
}

TEST(Hmcode, DoesNotDependOnTheRangeAskedFor) {
  const Solution far = solve(seeded("2020").set("P_k_max_1/Mpc", 100).set("output", "mPk"));
  for (const double z : {0.0, 3.0}) {
    for (const double k : {0.2, 7.0}) EXPECT_NEAR(boost(far, k, z) / boost(hmcode(), k, z), 1, 3e-4) << k;
  }
}

TEST(Hmcode, IsSmoothInTheAmplitude) {
  // Over this range, several bins of mass pass the corner in the concentrations.
  Parameters model = with_feedback().set("output", "mPk");
  const Solution first = solve(model);
  std::vector<double> values;
  for (int i = 0; i < 40; ++i) {
    const Solution s = solve(model.set("A_s", 2e-9 * std::exp(0.01 * i)), first);
    values.push_back(std::log(nonlinear(s, 2, 0.5)));
    if (i < 3) continue;
    EXPECT_NEAR(values[i] - 3 * values[i - 1] + 3 * values[i - 2] - values[i - 3], 0, 5e-6) << i;
  }
}

TEST(Hmcode, RefusesHaloesAsLargeAsTheHorizon) {
  EXPECT_THROW(solve(seeded("2020").set("A_s", 1e-4), hmcode()), ComputationError);
}

/// With each fit, and up to k = 1/Mpc, where the linear spectra agree to 0.1%.
void expect_as_cold(Parameters warm, Parameters cold, double tolerance) {
  const Parameters common{{"output", "mPk"}, {"P_k_max_1/Mpc", 2}};
  warm.add(common);
  cold.add(common);
  const Solution warm_start = solve(warm.set("omega_cdm", 0).set("non_linear", "halofit"));
  const Solution cold_start =
      solve(cold.set("Omega_m", warm_start.derived("Omega_m")).set("non_linear", "halofit"));
  for (const char* fit : {"halofit", "hmcode"}) {
    const Solution a = solve(warm.set("non_linear", fit), warm_start);
    const Solution b = solve(cold.set("non_linear", fit), cold_start);
    for (const double k : {0.1, 1.0})
      EXPECT_NEAR(nonlinear(a, k, 0) / nonlinear(b, k, 0), 1, tolerance) << fit;
    EXPECT_TRUE(a.warnings().empty());
  }
}

TEST(Relics, ThatClusterAreColdMatter) {
  expect_as_cold({{"N_ncdm", 1}, {"m_ncdm", 3000}, {"T_ncdm", 0.111}}, {}, 1e-3);
}

TEST(Relics, ThatClusterLeaveTheNeutrinosHot) {
  // The neutrinos' part of the relics' density contrast is an estimate.
  expect_as_cold({{"N_ncdm", 2}, {"m_ncdm", "0.3,3000"}, {"T_ncdm", "0.71611,0.111"}},
                 {{"N_ncdm", 1}, {"m_ncdm", 0.3}}, 5e-3);
}

TEST(Relics, TurnColdGraduallyAboveTheNeutrinosMasses) {
  const auto coldness = [](double mass_ev) {
    const Background background(Cosmology{.relics = {{.mass_ev = mass_ev, .degeneracy = 0.1}}});
    return relic_clustering(background, 1).front().coldness;
  };
  EXPECT_EQ(coldness(1.5), 0);
  for (const double mass : {3.0, 6.0, 12.0}) EXPECT_LT(coldness(mass), coldness(1.5 * mass));
  EXPECT_EQ(coldness(50), 1);
}

}  // namespace
}  // namespace darkdecay
