// Tensor modes, and the primordial spectra of both kinds.
#include <gtest/gtest.h>

#include <functional>
#include <sstream>

#include "geometry/compare.hpp"
#include "input/expect_error.hpp"
#include "projection/lensing.hpp"

namespace darkdecay {
namespace {

const std::string kTensors = "modes = t; output = tCl,pCl;";

// CAMB 2.0.3 at AccuracyBoost = 2.5. Its own errors are a few 1e-3, and more at the lowest multipoles.
TEST(Tensors, AreCambs) {
  struct Row {
    int l;
    double tt, ee, te, bb;
  };
  const auto expect = [](const char* curvature, double tolerance, const std::vector<Row>& rows) {
    const Solution solution =
        solve_text(kSeed0 + kTensors + "r = 0.3; n_t = 0.0459; alpha_t = 0;" + curvature);
    const Table& cl = solution.unlensed_cl();
    for (const auto& [l, tt, ee, te, bb] : rows) {
      EXPECT_NEAR(cl["TT"][l] / tt, 1, tolerance) << curvature << l;
      EXPECT_NEAR(cl["EE"][l] / ee, 1, tolerance) << curvature << l;
      EXPECT_NEAR(cl["BB"][l] / bb, 1, tolerance) << curvature << l;
      EXPECT_NEAR(cl["TE"][l], te, (l < 10 ? 1e-2 : tolerance) * std::sqrt(tt * ee)) << curvature << l;
    }
  };
  expect("Omega_k = 0", 4e-3,
         {{6, 1.83875e-12, 8.29848e-18, 8.47771e-17, 1.61332e-17},
          {25, 1.32286e-13, 5.82959e-18, -2.43206e-16, 5.61395e-18},
          {80, 6.49085e-15, 3.34346e-18, -1.08404e-16, 2.49190e-18},
          {300, 4.89840e-18, 6.84070e-20, -6.53141e-20, 3.29409e-20}});
  expect("Omega_k = -0.1", 5e-3,
         {{6, 1.84892e-12, 1.06279e-17, -5.49241e-16, 1.45198e-17},
          {25, 1.33252e-13, 8.22424e-18, -3.38745e-16, 7.79628e-18},
          {80, 4.12232e-15, 3.77091e-18, -9.79881e-17, 2.51100e-18}});
}

// classy with hierarchy = tam, where CAMB is off by 3% in the closed BB, and by tens of percent in the open
// EE.
TEST(Tensors, AreClasssAtTheLowestMultipolesOfACurvedSpace) {
  const Solution closed = solve_text(
      kSeed0 + kTensors + "Omega_k = -0.1; r = 0.3; n_t = 0.0459; alpha_t = 0; l_max_tensors = 40");
  EXPECT_NEAR(closed.unlensed_cl()["BB"][2] / 4.06394e-16, 1, 3e-3);
  EXPECT_NEAR(closed.unlensed_cl()["EE"][3] / 7.53361e-17, 1, 3e-3);
  const Solution open = solve_text(kSeed1 + kTensors +
                                   "Omega_k = 0.1; r = 0.3; n_t = -0.01816; alpha_t = 0; l_max_tensors = 40");
  EXPECT_NEAR(open.unlensed_cl()["BB"][2] / 1.28891e-15, 1, 3e-3);
  EXPECT_NEAR(open.unlensed_cl()["EE"][3] / 4.64007e-16, 1, 3e-3);
  EXPECT_NEAR(open.unlensed_cl()["EE"][10] / 7.50474e-18, 1, 1e-2);
}

TEST(Tensors, TheIntegralEquationAgreesWithTheHierarchy) {
  const std::string products = "f_ddm = 0.5; Gamma_ddm_over_H0 = 3e5; v_kick_ddm = 0.7;",
                    relics = "N_ur = 0; N_ncdm = 1; deg_ncdm = 3; m_ncdm = 1;";
  const std::string base = kTensors + "l_max_tensors = 250; check_errors = no;";
  for (const auto& [model, method] : {std::pair(products, "ddm_method"),
                                      {products + "Omega_k = -0.2;", "ddm_method"},
                                      {relics + "Omega_k = 0.3;", "ncdm_method"}}) {
    const std::string keys = base + model;
    const Solution direct = solve_text(keys), hierarchy = solve_text(keys + method + " = hierarchy");
    for (const char* name : {"TT", "EE", "BB"})
      EXPECT_LT(largest_difference(direct.unlensed_cl(), hierarchy.unlensed_cl(), name), 1e-3)
          << model << name;
  }
}

/// The products are born long before the waves enter the horizon, and so are just more neutrinos.
TEST(Tensors, EarlyMasslessProductsDampThemAsNeutrinosDo) {
  const Solution decays = solve_text(kTensors +
                                     "l_max_tensors = 100; YHe = 0.245; N_ur = 1; omega_ini_dcdm = 2; "
                                     "Gamma_ddm_over_H0 = 4e8; v_kick_ddm = 1");
  const DensityFractions shares = decays.density_fractions(0);
  const double species = 1 + shares.products / shares.ultra_relativistic;
  ASSERT_GT(species, 1.5);
  const Solution neutrinos =
      solve_text(kTensors + "l_max_tensors = 100; YHe = 0.245; N_ur = " + std::to_string(species));
  EXPECT_LT(largest_difference(decays.unlensed_cl(), neutrinos.unlensed_cl(), "BB"), 3e-3);
}

TEST(Tensors, AddToTheScalarsAndAreLensedWithThem) {
  const std::string keys = "output = tCl,pCl,lCl; lensing = yes; l_max_scalars = 600;";
  const Solution without = solve_text(keys),
                 with = solve_text(keys + "modes = s,t; r = 10; n_t = 0; alpha_t = 0");
  EXPECT_EQ(with.scalar_cl()["TT"], without.unlensed_cl()["TT"]);
  EXPECT_DOUBLE_EQ(with.unlensed_cl()["TE"][50], with.scalar_cl()["TE"][50] + with.tensor_cl()["TE"][50]);
  EXPECT_EQ(with.tensor_cl()["BB"][501], 0);
  const double lensed = with.lensed_cl()["BB"][80] - without.lensed_cl()["BB"][80];
  EXPECT_NEAR(lensed / with.tensor_cl()["BB"][80], 1, 1e-3);
}

/// A turn of the polarisation by 45 degrees exchanges E and B, and commutes with lensing.
TEST(Tensors, BModesAreLensedAsEModesAre) {
  std::vector<double> bump(2500), none(2500), potential(4000);
  for (std::size_t l = 2; l < bump.size(); ++l) bump[l] = std::exp(-std::pow((l - 400.0) / 60, 2));
  for (std::size_t l = 2; l < potential.size(); ++l)
    potential[l] = 1e-6 / std::pow(l, 4) / (1 + std::pow(l / 100.0, 2));
  const Executor executor;
  const AngularSpectra e = lens({.ee = bump, .pp = potential}, 800, {}, executor);
  const AngularSpectra b = lens({.ee = none, .bb = bump, .pp = potential}, 800, {}, executor);
  EXPECT_LT(b.bb[400], 0.99);
  for (const int l : {200, 400, 500}) {
    EXPECT_NEAR(b.bb[l], e.ee[l], 1e-12);
    EXPECT_NEAR(b.ee[l], e.bb[l], 1e-12);
  }
}

TEST(Tensors, FollowTheConsistencyRelationsAndReuseTheirTransfers) {
  const Parameters keys{{"modes", "t"}, {"output", "pCl"}, {"r", 0.16}, {"n_s", 0.96}};
  const Solution first = solve(keys);
  EXPECT_DOUBLE_EQ(first.derived("n_t"), -0.02 * (2 - 0.02 - 0.96));
  EXPECT_NEAR(first.derived("alpha_t"), 0.02 * (0.02 + 0.96 - 1), 1e-15);
  const Solution second = solve(Parameters(keys)
                                    .set("r", 0.32)
                                    .set("n_t", first.derived("n_t"))
                                    .set("alpha_t", first.derived("alpha_t")),
                                first);
  EXPECT_NEAR(second.unlensed_cl()["BB"][80] / first.unlensed_cl()["BB"][80], 2, 1e-12);
  EXPECT_EQ(std::ranges::count(second.timings(), "tensors", &NamedValues::value_type::first), 0);
  expect_error<InputError>([] { solve_text("modes = t; output = mPk"); }, {"modes = t", "no scalars"});
}

/// Keys that give k^(n_s - 1) times `feature` as a table, and tensors with r = 0.1 and no tilt.
std::string table(const std::function<double(double ln_k)>& feature, double first_k = 1e-7,
                  double step = 0.01) {
  std::ostringstream text;
  text.precision(15);
  text << "Pk_ini_file = mine\n[table mine]\n";
  for (int i = 0; i * step + std::log(first_k) < 5; ++i) {
    const double k = first_k * std::exp(i * step), x = std::log(k / 0.05);
    text << k << ' ' << 2e-9 * std::exp(-0.04 * x) * feature(x) << " 2e-10\n";
  }
  return text.str();
}

const std::string kAll =
    "modes = s,t; output = tCl,pCl,lCl,mPk; lensing = yes; non_linear = halofit; l_max_scalars = 800;";

TEST(Primordial, ATableOfAPowerLawWithRunningsIsThatLaw) {
  const Solution law = solve_text(
      kAll + "A_s = 2e-9; n_s = 0.96; alpha_s = 0.02; beta_s = -0.006; r = 0.1; n_t = 0; alpha_t = 0");
  const Solution tabulated =
      solve_text(kAll + table([](double x) { return std::exp(0.01 * x * x - 0.001 * x * x * x); }));
  for (const char* name : {"TT", "BB", "phiphi"})
    EXPECT_LT(largest_difference(tabulated.lensed_cl(), law.lensed_cl(), name), 1e-4) << name;
  for (const char* name : {"n_s", "alpha_s", "beta_s", "r", "n_t", "sigma8"})
    EXPECT_NEAR(tabulated.derived(name), law.derived(name), 1e-7) << name;
  EXPECT_TRUE(tabulated.warnings().empty());
}

TEST(Primordial, AnAmplitudeScalesATable) {
  const std::string rows = table([](double) { return 1; });
  EXPECT_NEAR(solve_text("output = mPk; sigma8 = 0.7;" + rows).sigma8(), 0.7, 1e-10);
  const Table power = solve_text("A_s = 4e-9;" + rows).primordial();
  EXPECT_NEAR(power["P_scalar(k)"][0], 4e-9 * std::pow(power["k [1/Mpc]"][0] / 0.05, -0.04), 1e-18);
}

TEST(Primordial, ATableThatIsTooShortTooCoarseOrTooFineDrawsAWarning) {
  const auto warning = [](const std::string& rows) {
    const Solution solution = solve_text("output = tCl; l_max_scalars = 600;" + rows);
    return solution.warnings().empty() ? "" : solution.warnings().front();
  };
  EXPECT_NE(warning(table([](double) { return 1; }, 1e-3)).find("power laws continue it"), std::string::npos);
  EXPECT_NE(warning(table([](double x) { return x < -5 ? 1e-6 : 1; }, 1e-7, 0.5)).find("too few rows"),
            std::string::npos);
  EXPECT_NE(
      warning(table([](double x) { return 1 + 0.1 * std::sin(60 * x); })).find("narrower than the steps"),
      std::string::npos);
  EXPECT_EQ(warning(table([](double x) { return 1 + 0.1 * std::sin(5 * x); })), "");
}

TEST(Primordial, NoCommandIsRun) {
  expect_error<InputError>([] { solve_text("Pk_ini_type = external_Pk; command = cat spectrum.dat"); },
                           {"external_Pk", "Pk_ini_file", "runs no command"});
  expect_error<InputError>([] { solve_text(table([](double) { return 1; }, 0.1)); },
                           {"Pk_ini_file", "k_pivot"});
}

}  // namespace
}  // namespace darkdecay
