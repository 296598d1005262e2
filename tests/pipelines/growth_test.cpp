// Growth as galaxy surveys read it.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "darkdecay/darkdecay.hpp"

namespace darkdecay {
namespace {

/// The r.m.s. of -theta_b / aH in spheres of 8 Mpc/h, from the Newtonian transfer functions.
double baryon_velocity_sigma8(const Solution& solution, double z) {
  constexpr double kStep = 0.02;
  std::vector<double> k(450);
  for (std::size_t i = 0; i < k.size(); ++i) k[i] = 3e-4 * std::exp(static_cast<double>(i) * kStep);
  const Table transfer = solution.transfer(k, z);
  double variance = 0;
  for (std::size_t i = 0; i < k.size(); ++i) {
    const double x = 8 * k[i] / solution.derived("h"),
                 window = 3 * (std::sin(x) - x * std::cos(x)) / (x * x * x);
    const double curvature = solution.derived("A_s") * std::pow(k[i] / 0.05, solution.derived("n_s") - 1);
    variance += kStep * curvature * std::pow(window * transfer["t_b"][i], 2);
  }
  return std::sqrt(variance) * (1 + z) / solution.hubble(z);
}

TEST(Growth, GalaxiesFollowTheBaryonsVelocity) {
  const Solution warm = solve({{"f_ddm", 1},
                               {"lifetime_ddm", 55},
                               {"epsilon_dcdm", 0.007},
                               {"output", "mPk, vTk"},
                               {"gauge", "newtonian"}});
  EXPECT_NEAR(warm.tracer_f_sigma8(0.38), 0.471, 1e-3);
  EXPECT_NEAR(warm.tracer_f_sigma8(0.38) / baryon_velocity_sigma8(warm, 0.38), 1, 5e-4);
  EXPECT_NEAR(warm.f_sigma8(0.38), 0.403, 1e-3);

  const Solution radiating = solve({{"f_ddm", 0.5},
                                    {"lifetime_ddm", 5},
                                    {"v_kick_ddm", 1},
                                    {"output", "mPk, vTk"},
                                    {"gauge", "newtonian"}});
  EXPECT_NEAR(radiating.tracer_f_sigma8(0) / baryon_velocity_sigma8(radiating, 0), 1, 5e-4);
}

TEST(Growth, TheTracersRateIsThatOfAllMatterAsDecaysVanish) {
  Parameters parameters{{"N_ncdm", 1}, {"m_ncdm", 0.6}, {"output", "mPk"}};
  const double stable = solve(parameters).f_sigma8(0.5);
  parameters.set("f_ddm", 1e-6).set("lifetime_ddm", 10).set("v_kick_ddm", 0.01);
  EXPECT_NEAR(solve(parameters).tracer_f_sigma8(0.5, Field::matter) / stable, 1, 2e-5);
}

TEST(Growth, AModesRateConvergesAcrossTheRipple) {
  for (const double kick : {0.003, 0.1}) {
    Parameters parameters{{"f_ddm", 1},
                          {"Gamma_ddm_over_H0", 10},
                          {"v_kick_ddm", kick},
                          {"output", "mPk"},
                          {"P_k_max_1/Mpc", 10}};
    const Solution usual = solve(parameters), fine = solve(parameters.set("accuracy", "high"));
    for (const double k : {0.01, 0.1, 0.3, 1.0, 2.0, 2.8, 4.0, 10.0}) {
      EXPECT_NEAR(usual.growth_rate(k, 0.5), fine.growth_rate(k, 0.5), 3e-3) << k;
      EXPECT_NEAR(usual.growth_factor(k, 0.5), fine.growth_factor(k, 0.5), 5e-4) << k;
    }
    if (kick < 0.01) continue;
    // Far past free streaming only baryons and parents cluster, and the parents dwindle.
    const DensityFractions shares = usual.density_fractions(0.5);
    const double loss =
        usual.derived("Gamma_ddm") / usual.hubble(0.5) * shares.parent / (shares.parent + shares.baryons);
    EXPECT_NEAR(usual.growth_rate(10, 0.5), usual.growth_rate(10, 0.5, Field::cdm_baryons) - loss, 3e-3);
  }
}

}  // namespace
}  // namespace darkdecay
