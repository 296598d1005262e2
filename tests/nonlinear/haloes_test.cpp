// The halo mass function, and the products that haloes keep.
#include "darkdecay/haloes.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "models.hpp"

namespace darkdecay {
namespace {

const std::vector<double> kMasses{1e9, 1e11, 1e12, 1e13, 1e14, 1e15};

// From pyccl's MassFuncTinker08 for "200m", on CAMB's spectrum.
TEST(Haloes, AreTinkersWithoutDecays) {
  const std::vector<std::pair<double, std::vector<double>>> expected{
      {0, {0.8652, 0.01373, 0.001822, 0.000238, 2.423e-05, 6.654e-07}},
      {1, {0.9374, 0.01449, 0.001716, 0.0001579, 5.518e-06, 3.809e-09}}};
  for (const auto& [z, values] : expected) {
    const std::vector<double> found = halo_mass_function(stable_solution(), kMasses, z);
    for (std::size_t i = 0; i < values.size(); ++i)
      EXPECT_NEAR(found[i] / values[i], 1, 0.01) << kMasses[i] << ' ' << z;
  }
  EXPECT_EQ(halo_kept_products(stable_solution(), kMasses, 0), std::vector<double>(kMasses.size()));
}

TEST(Haloes, AreUnchangedByDecaysWithNoKick) {
  const Solution model = solve(decaying(1, 2, 0));
  const std::vector<double> found = halo_mass_function(model, kMasses, 0.5),
                            kept = halo_kept_products(model, kMasses, 0.5);
  const std::vector<double> twin = halo_mass_function(stable_solution(), kMasses, 0.5);
  for (std::size_t i = 0; i < kMasses.size(); ++i) {
    EXPECT_NEAR(found[i] / twin[i], 1, 3e-3);
    EXPECT_NEAR(kept[i], 1, 1e-9);
  }
}

TEST(Haloes, KeepSlowProductsIfTheyAreLarge) {
  const Solution model = solve(decaying(1, 0.5, 0.001));
  const std::vector<double> kept = halo_kept_products(model, kMasses, 0),
                            found = halo_mass_function(model, kMasses, 0);
  const std::vector<double> twin = halo_mass_function(stable_solution(), kMasses, 0);
  EXPECT_TRUE(std::is_sorted(kept.begin(), kept.end()));
  EXPECT_LT(kept.front(), 0.01);
  EXPECT_GT(kept.back(), 0.95);
  EXPECT_LT(found.front() / twin.front(), 0.75);
  EXPECT_NEAR(found.back() / twin.back(), 1, 0.05);
}

TEST(Haloes, ScaleWithTheKickCubedInMass) {
  const auto kept = [](double kick, double mass) {
    return halo_kept_products(solve(decaying(0.3, 1, kick)), std::vector{mass}, 0).front();
  };
  EXPECT_NEAR(kept(0.001, 1e13), kept(0.002, 8e13), 1e-3);
  EXPECT_GT(kept(0.001, 1e13), kept(0.002, 1e13) + 0.1);
}

TEST(Haloes, RefuseWhatWasNotComputed) {
  EXPECT_THROW(halo_mass_function(solve({{"output", "mPk"}}), kMasses, 0), InputError);
  EXPECT_THROW(halo_mass_function(solve(decaying(1, 1, 0.01).set("ddm_nonlinear", "naive")), kMasses, 0),
               InputError);
  EXPECT_THROW(halo_mass_function(stable_solution(), kMasses, -0.1), InputError);
  EXPECT_THROW(halo_kept_products(stable_solution(), std::vector{1e18}, 0), InputError);
  EXPECT_THROW(halo_kept_products(stable_solution(), std::vector{std::nan("")}, 0), InputError);
}

}  // namespace
}  // namespace darkdecay
