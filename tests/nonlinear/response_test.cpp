// The decays' nonlinear response: its limits, its signs, and what it tells the user.
#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <vector>

#include "darkdecay/darkdecay.hpp"
#include "models.hpp"
#include "nonlinear/decays/power_response.hpp"
#include "solve/solve.hpp"

namespace darkdecay {
namespace {

const std::vector<double> kWavenumbers{1e-4, 0.003, 0.03, 0.1, 0.2, 0.4, 0.8, 1.5, 3, 7};

/// P(k) of one solution over another's.
std::vector<double> ratio(const Solution& model, const Solution& twin, double z,
                          Regime regime = Regime::nonlinear, Field field = Field::matter) {
  std::vector<double> result = model.power(kWavenumbers, z, field, regime);
  const std::vector<double> base = twin.power(kWavenumbers, z, field, regime);
  for (std::size_t i = 0; i < result.size(); ++i) result[i] /= base[i];
  return result;
}

double response(const Parameters& parameters, double k, double z = 0) {
  return solve(parameters).power(k, z, Field::matter, Regime::nonlinear) /
         stable_solution().power(k, z, Field::matter, Regime::nonlinear);
}

TEST(Response, IsOneWithNoKickNoParentsOrNoRate) {
  for (const char* fit : {"halofit", "hmcode"}) {
    const auto with_fit = [&](Parameters parameters) {
      return solve(parameters.set("non_linear", fit).set("N_ncdm", 1).set("m_ncdm", 0.1));
    };
    const Solution twin = with_fit(stable());
    for (const Parameters& limit :
         {decaying(1, 3, 0), decaying(1e-5, 3, 0.01), decaying(1, 1e-5, 1), decaying(1, 0, 1)}) {
      const Solution model = with_fit(limit);
      for (const double z : {0.0, 2.0}) {
        for (const Field field : {Field::matter, Field::weyl}) {
          for (const double value : ratio(model, twin, z, Regime::nonlinear, field))
            EXPECT_NEAR(value, 1, 1e-3) << fit;
        }
      }
    }
  }
}

TEST(Response, IsTheLinearRatioOnLargeScalesAndEarly) {
  for (const double kick : {0.003, 0.05, 1.0}) {
    const Solution model = solve(decaying(0.3, 10, kick));
    const auto compare = [&](double z, std::size_t count, double tolerance) {
      const auto nonlinear = ratio(model, stable_solution(), z),
                 linear = ratio(model, stable_solution(), z, Regime::linear);
      for (std::size_t i = 0; i < count; ++i)
        EXPECT_NEAR(nonlinear[i], linear[i], tolerance) << kick << ' ' << z;
    };
    compare(0, 2, 1e-4);
    compare(60, 7, 1e-3);
  }
}

TEST(Response, NeverAddsPowerForSlowKicksAndTakesLessThanLinearTheory) {
  for (const double rate : {0.1, 2.0, 80.0}) {
    for (const double kick : {1e-4, 1e-3, 0.004}) {
      const Solution model = solve(decaying(1, rate, kick));
      for (const double z : {0.0, 1.0, 3.0}) {
        const auto nonlinear = ratio(model, stable_solution(), z);
        for (const double value : nonlinear) EXPECT_LT(value, 1 + 5e-4) << rate << ' ' << kick << ' ' << z;
        EXPECT_GT(nonlinear[5] + 5e-4, ratio(model, stable_solution(), z, Regime::linear)[5]);
      }
    }
  }
}

// Halofit on the decays' own spectrum has 1.4 here, and a simulation about 0.97.
TEST(Response, MendsTheSignOfHalofitsError) {
  Parameters parameters = stable().set("non_linear", "halofit");
  const Solution twin = solve(parameters);
  parameters.set("f_ddm", 1).set("lifetime_ddm", 30).set("v_kick_ddm", 0.003);
  const Solution model = solve(parameters), naive = solve(parameters.set("ddm_nonlinear", "naive"));
  EXPECT_NEAR(ratio(model, twin, 0)[3], 0.97, 0.015);
  EXPECT_TRUE(model.warnings().empty());
  EXPECT_NEAR(ratio(naive, twin, 0)[3], 1.40, 0.02);
  ASSERT_EQ(naive.warnings().size(), 1U);
  EXPECT_NE(naive.warnings()[0].find("ddm_nonlinear = naive"), std::string::npos);
}

TEST(Response, FallsBelowTheLinearRatioWhenHaloesLoseMass) {
  const Solution model = solve(decaying(1, 0.3, 1));
  EXPECT_LT(ratio(model, stable_solution(), 0)[8],
            ratio(model, stable_solution(), 0, Regime::linear)[8] - 0.1);
}

TEST(Response, DependsOnSlowProductsThroughTheirSpeedAlone) {
  Parameters one_massless = decaying(0.7, 1, 0.003);
  one_massless.erase("v_kick_ddm").set("epsilon_dcdm", 0.003);
  for (const double k : {0.3, 3.0})
    EXPECT_NEAR(response(one_massless, k), response(decaying(0.7, 1, 0.003), k), 5e-3);
}

TEST(Response, IsTheSameForOneChannelAsForItsTwoHalves) {
  const Solution model = solve(decaying(0.8, 2, 0.002));
  const DecayingUniverse whole = decaying_universe(*model.data().transfers, model.data().primordial);
  BirthChannel half = whole.channels.front();
  half.decayed = [&](double a) { return whole.channels.front().decayed(a) / 2; };
  const DecayingUniverse halves(whole.model, whole.twin, {half, half});
  const PowerResponse one{HaloPopulation(whole, 0)}, two{HaloPopulation(halves, 0)};
  for (const double k : {0.3, 1.0, 3.0})
    EXPECT_NEAR(one(std::log(k), Field::matter, 0.5), two(std::log(k), Field::matter, 0.5), 1e-3);
}

TEST(Response, IsSmoothInItsParameters) {
  constexpr double kStep = 0.03;  // In each one's logarithm.
  for (const auto& [key, centre] :
       {std::pair{"f_ddm", 0.6}, {"Gamma_ddm_over_H0", 2.0}, {"v_kick_ddm", 0.003}, {"A_s", 2e-9}}) {
    std::vector<double> fourth(kWavenumbers.size());
    int step = -2;
    for (const double weight : {1, -4, 6, -4, 1}) {
      const Solution model = solve(decaying(0.6, 2, 0.003).set(key, centre * std::exp(kStep * step++)));
      const auto values = ratio(model, stable_solution(), 0.5);
      for (std::size_t i = 0; i < values.size(); ++i) fourth[i] += weight * values[i];
    }
    for (const double difference : fourth) EXPECT_LT(std::abs(difference), 1e-3) << key;
  }
}

TEST(Response, ServesLensingAndReusesItsTwin) {
  const auto lensing = [](Parameters parameters) {
    return parameters.set("output", "lCl").set("l_max_scalars", 1500);
  };
  const auto potential = [](const Solution& solution) { return solution.unlensed_cl()["phiphi"][1500]; };
  const Parameters parameters = lensing(decaying(1, 3, 0.002));
  const Solution model = solve(parameters);
  EXPECT_LT(potential(model), 0.95 * potential(solve(lensing(stable()))));
  EXPECT_GT(potential(model), 1.1 * potential(solve(Parameters(parameters).erase("non_linear"))));

  const Parameters hotter =
      Parameters(parameters).set("hmcode_version", "2020_baryonic_feedback").set("A_s", 2e-9);
  const Solution reused = solve(hotter, model);
  EXPECT_EQ(reused.data().transfers, model.data().transfers);
  EXPECT_EQ(potential(reused), potential(solve(hotter)));
  EXPECT_NE(potential(solve(Parameters(parameters).set("ddm_nonlinear", "naive"), model)), potential(model));
}

TEST(Response, ConvergesWithTheAccuracy) {
  for (Parameters parameters :
       {decaying(1, 100, 0.003), decaying(0.3, 1, 0.01).set("N_ncdm", 1).set("m_ncdm", 0.1)}) {
    parameters.set("output", "lCl,mPk");
    const Solution usual = solve(parameters), high = solve(parameters.set("accuracy", "high"));
    for (const double z : {0.0, 2.0}) {
      for (const double value : ratio(usual, high, z)) EXPECT_NEAR(value, 1, 3e-3) << z;
    }
    for (const int l : {100, 500, 1500})
      EXPECT_NEAR(usual.unlensed_cl()["phiphi"][l] / high.unlensed_cl()["phiphi"][l], 1, 2e-3) << l;
  }
}

TEST(Response, IsTheFitItselfWhenMassIsRadiatedBeforeAnyStructure) {
  Parameters parameters = stable().set("non_linear", "halofit");
  parameters.set("omega_cdm", 0.12).set("omega_ini_dcdm", 0.5).set("z_decay_ddm", 2e5).set("v_kick_ddm", 1);
  const Solution model = solve(parameters);
  const Solution naive = solve(parameters.set("ddm_nonlinear", "naive"));
  for (const double value : ratio(model, naive, 0)) EXPECT_NEAR(value, 1, 0.05);
}

TEST(Response, SaysOnceWhichWayAModelIsOutsideItsRange) {
  const auto expect_warning = [](const Parameters& parameters, const std::vector<std::string>& ways) {
    const std::vector<std::string> warnings = solve(parameters).warnings();
    ASSERT_EQ(warnings.size(), ways.empty() ? 0U : 1U) << (warnings.empty() ? "" : warnings[0]);
    for (const std::string& way : ways) EXPECT_NE(warnings[0].find(way), std::string::npos) << warnings[0];
  };
  expect_warning(decaying(1, 100, 0.003), {});
  expect_warning(decaying(1e-5, 1e4, 0.01), {});
  expect_warning(decaying(0.2, 1000, 0.01), {"earlier"});
  expect_warning(decaying(1, 1, 1), {"radiation"});
  expect_warning(decaying(1, 30, 0.05), {"linear power"});
  expect_warning(decaying(0.2, 1000, 0.01).set("A_s", 1e-9), {"earlier", "sigma8 without decays is below"});
}

}  // namespace
}  // namespace darkdecay
