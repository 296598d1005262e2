// Solution's spectra, through the public interface.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <thread>

#include "darkdecay/darkdecay.hpp"

namespace darkdecay {
namespace {

using std::numbers::pi;

Parameters matter_model() {
  return {{"h", 0.6732},      {"omega_b", 0.022383}, {"omega_cdm", 0.12011},
          {"A_s", 2.1005e-9}, {"n_s", 0.96605},      {"YHe", 0.2454},
          {"N_ur", 3.044},    {"output", "mPk"},     {"P_k_max_1/Mpc", 3.1}};
}

Parameters full_model() {
  Parameters parameters = matter_model();
  parameters.add(
      Parameters{{"f_ddm", 0.2}, {"Gamma_ddm_over_H0", 2}, {"v_kick_ddm", 0.01}, {"non_linear", "halofit"}});
  return parameters.set("output", "tCl,pCl,lCl,mPk").set("lensing", true).set("ddm_nonlinear", "naive");
}

const Solution& lcdm() {
  static const Solution solution = solve(matter_model());
  return solution;
}

const Solution& decaying() {
  static const Solution solution = solve(full_model());
  return solution;
}

void expect_same(const Solution& a, const Solution& b) {
  EXPECT_EQ(a.unlensed_cl().columns, b.unlensed_cl().columns);
  EXPECT_EQ(a.lensed_cl().columns, b.lensed_cl().columns);
  EXPECT_EQ(a.derived(), b.derived());
  EXPECT_EQ(a.power(1, 0.5, Field::matter, Regime::nonlinear),
            b.power(1, 0.5, Field::matter, Regime::nonlinear));
}

bool ran(const Solution& solution, const std::string& stage) {
  for (const auto& [name, seconds] : solution.timings()) {
    if (name == stage) return true;
  }
  return false;
}

TEST(Solution, Sigma8IsTheIntegralOfItsOwnSpectrum) {
  const double radius = 8 / 0.6732, step = 0.002;
  double variance = 0;
  for (int i = 0; i < 5100; ++i) {
    const double k = 3 * std::exp(-step * i), x = k * radius;
    const double window = 3 * (std::sin(x) - x * std::cos(x)) / (x * x * x);
    variance += step * k * k * k * decaying().power(k, 1) * window * window / (2 * pi * pi);
  }
  EXPECT_NEAR(std::sqrt(variance) / decaying().sigma8(1), 1, 3e-5);
  EXPECT_EQ(decaying().derived("sigma8"), decaying().sigma8());
  EXPECT_GT(decaying().derived("sigma8_cb"), decaying().derived("sigma8"));
}

/// From classy 3.4.1 with halofit, no fluid approximation for relics, and halofit_tol_sigma = 1e-7.
struct ClassValues {
  double z, sigma8, sigma_cb_at_3, f_sigma8, nonlinear_at_0p3, nonlinear_at_3, nonlinear_cb_at_1;
};

void expect_class_values(Parameters parameters, const std::vector<ClassValues>& rows) {
  const Solution s = solve(parameters.set("non_linear", "halofit"));
  for (const ClassValues& row : rows) {
    SCOPED_TRACE(row.z);
    EXPECT_NEAR(s.sigma8(row.z) / row.sigma8, 1, 5e-4);
    EXPECT_NEAR(s.sigma(3, row.z, Field::cdm_baryons) / row.sigma_cb_at_3, 1, 5e-4);
    EXPECT_NEAR(s.f_sigma8(row.z) / row.f_sigma8, 1, 5e-4);
    EXPECT_NEAR(s.power(0.3, row.z, Field::matter, Regime::nonlinear) / row.nonlinear_at_0p3, 1, 2e-3);
    EXPECT_NEAR(s.power(3, row.z, Field::matter, Regime::nonlinear) / row.nonlinear_at_3, 1, 2e-3);
    EXPECT_NEAR(s.power(1, row.z, Field::cdm_baryons, Regime::nonlinear) / row.nonlinear_cb_at_1, 1, 2e-3);
  }
}

TEST(Solution, AgreesWithClassOnHeavyNeutrinos) {
  expect_class_values(
      matter_model().set("N_ur", 2.02933).set("N_ncdm", 1).set("m_ncdm", 0.6).set("T_ncdm", 0.716369),
      {{0.5, 0.5501, 1.2254, 0.42061, 1002.6, 50.843, 251.93},
       {2, 0.29905, 0.67117, 0.28413, 212.4, 6.8895, 32.475}});
}

TEST(Solution, AgreesWithClassOnDarkEnergy) {
  expect_class_values(matter_model().set("Omega_Lambda", 0).set("w0_fld", -0.7).set("wa_fld", -0.8),
                      {{0.5, 0.62987, 1.394, 0.45868, 1407.5, 75.457, 374.91},
                       {2, 0.34511, 0.7638, 0.33138, 302.65, 11.841, 50.589}});
}

TEST(Solution, ModesStartBeforeEarlyDarkEnergyMatters) {
  Parameters model = matter_model().set("Omega_Lambda", 0).set("w0_fld", -0.5).set("wa_fld", 0.6);
  const Solution usual = solve(model), reference = solve(model.set("accuracy", "reference"));
  for (const double k : {0.01, 0.02, 0.03})
    EXPECT_NEAR(usual.power(k, 0) / reference.power(k, 0), 1, 1e-4) << k;
}

TEST(Solution, Sigma8OrS8SetsTheAmplitude) {
  const Solution by_sigma8 = solve(full_model().erase("A_s").set("sigma8", 0.7));
  EXPECT_NEAR(by_sigma8.sigma8(), 0.7, 1e-12);
  const Solution by_amplitude = solve(full_model().set("A_s", by_sigma8.derived("A_s")), decaying());
  expect_same(by_sigma8, by_amplitude);

  const Solution by_s8 = solve(matter_model().erase("A_s").set("S8", 0.76).set("output", "tCl"));
  EXPECT_NEAR(by_s8.sigma8() * std::sqrt(by_s8.derived("Omega_m") / 0.3), 0.76, 1e-12);
  EXPECT_NEAR(by_s8.derived("A_s") / 2.1005e-9, std::pow(0.76 / lcdm().derived("S8"), 2), 3e-4);
}

TEST(Solution, GrowthIsScaleFreeInLambdaCdm) {
  for (const double z : {0.0, 0.5, 3.0}) {
    const double factor = lcdm().large_scale_growth_factor(z), rate = lcdm().large_scale_growth_rate(z);
    EXPECT_NEAR(lcdm().growth_factor(0.05, z) / factor, 1, 1e-3) << z;
    EXPECT_NEAR(lcdm().growth_rate(0.05, z) / rate, 1, 1e-3) << z;
    EXPECT_NEAR(lcdm().f_sigma8(z) / (rate * lcdm().sigma8(z)), 1, 1e-3) << z;
  }
}

TEST(Solution, GrowthIsRightWithNoStableDarkMatter) {
  const Solution parent =
      solve(matter_model().set("omega_cdm", 0).set("omega_ini_dcdm", 0.12011).set("Gamma_dcdm", 0.001));
  EXPECT_NEAR(parent.sigma8() / lcdm().sigma8(), 1, 5e-5);
  EXPECT_NEAR(parent.f_sigma8(0.5) / lcdm().f_sigma8(0.5), 1, 5e-5);
  EXPECT_NEAR(parent.growth_factor(0.1, 2) / lcdm().growth_factor(0.1, 2), 1, 5e-5);
  EXPECT_NEAR(parent.large_scale_growth_factor(2) / lcdm().large_scale_growth_factor(2), 1, 5e-5);
}

// Today radiation, which this form of the equation leaves out, is least.
TEST(Solution, TheWeylPotentialObeysPoissonsEquation) {
  for (const double k : {1e-8, 0.01, 1.0}) {
    const double z = 0,
                 source = 1.5 * lcdm().density_fractions(z).matter * std::pow(lcdm().hubble(z) / (1 + z), 2);
    EXPECT_NEAR(lcdm().power(k, z, Field::weyl) / lcdm().power(k, z) / (source * source), 1, 3e-3) << k;
  }
  EXPECT_NEAR(lcdm().power(1e-9, 0) / lcdm().power(1e-10, 0), std::pow(10, 0.96605), 1e-9);
}

TEST(Solution, ReusesTransferFunctionsForThePrimordialSpectrumAlone) {
  const Parameters tilted =
      full_model().set("A_s", 2e-9).set("n_s", 0.9).set("alpha_s", 0.01).set("A_L", 1.2);
  const Solution reused = solve(tilted, decaying());
  EXPECT_FALSE(ran(reused, "perturbations"));
  expect_same(reused, solve(tilted, {.threads = 3, .instruction_set = {}, .should_stop = {}}));
  const Solution other = solve(matter_model().set("omega_b", 0.023), lcdm());
  EXPECT_TRUE(ran(other, "perturbations"));
  EXPECT_LT(other.sigma8(), lcdm().sigma8());
}

TEST(Solution, TheLensingAmplitudeScalesThePotential) {
  const Solution none = solve(full_model().set("A_L", 0), decaying());
  EXPECT_EQ(none.lensed_cl()["TT"], decaying().unlensed_cl()["TT"]);
  const Solution half = solve(full_model().set("A_L", 0.5), decaying());
  EXPECT_DOUBLE_EQ(half.lensed_cl()["phiphi"][100], decaying().lensed_cl()["phiphi"][100] / 2);
  EXPECT_NEAR(half.lensed_cl()["BB"][100] / decaying().lensed_cl()["BB"][100], 0.5, 0.02);
}

TEST(Solution, HalofitWarnsIfItsScaleIsPastTheModes) {
  Parameters early{{"output", "mPk"}, {"non_linear", "halofit"}, {"P_k_max_1/Mpc", 3}, {"z_pk", "0,7"}};
  const std::vector<std::string> warnings = solve(early).warnings();
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_NE(warnings[0].find("at z = 7 "), std::string::npos);
  EXPECT_TRUE(solve(early.set("P_k_max_1/Mpc", 200)).warnings().empty());
}

TEST(Solution, HalofitOnACutOffSpectrumWarnsAndGivesConvergedLenses) {
  Parameters cut{{"output", "lCl,mPk"}, {"non_linear", "halofit"},  {"z_pk", "0,0.25,0.5,1"},
                 {"f_ddm", 1},          {"Gamma_ddm_over_H0", 100}, {"v_kick_ddm", 0.003}};
  cut.set("ddm_nonlinear", "naive");
  const Solution usual = solve(cut), high = solve(cut.set("accuracy", "high"));
  EXPECT_NE(usual.warnings().back().find("cut off"), std::string::npos);
  for (const int l : {100, 500, 1500})
    EXPECT_NEAR(usual.unlensed_cl()["phiphi"][l] / high.unlensed_cl()["phiphi"][l], 1, 2e-3) << l;
}

TEST(Solution, HalofitWarnsOnceOfDecaysAndEndsAtHighRedshift) {
  ASSERT_EQ(decaying().warnings().size(), 1);
  EXPECT_NE(decaying().warnings()[0].find("not calibrated"), std::string::npos);
  EXPECT_GT(decaying().power(1, 0, Field::matter, Regime::nonlinear), 3 * decaying().power(1, 0));
  EXPECT_EQ(decaying().power(1, 100, Field::matter, Regime::nonlinear), decaying().power(1, 100));
  EXPECT_LT(decaying().nonlinear_wavenumber(0), decaying().nonlinear_wavenumber(1));
  EXPECT_THROW(decaying().nonlinear_wavenumber(100), ComputationError);
  const Solution drained =
      solve(full_model().set("f_ddm", 1).set("Gamma_ddm_over_H0", 1e3).set("v_kick_ddm", 1));
  const double boost = drained.power(0.5, 0, Field::matter, Regime::nonlinear) / drained.power(0.5, 0);
  EXPECT_GT(boost, 1);
  EXPECT_LT(boost, 1.2);
  const Solution faint = solve(full_model().set("A_s", 1e-12), decaying());
  EXPECT_EQ(faint.power(3, 0, Field::matter, Regime::nonlinear), faint.power(3, 0));
}

TEST(Solution, RefusesWhatWasNotComputed) {
  EXPECT_THROW(lcdm().unlensed_cl(), InputError);
  EXPECT_THROW(lcdm().lensed_cl(), InputError);
  EXPECT_THROW(lcdm().transfer(0), InputError);
  EXPECT_THROW(lcdm().histories(), InputError);
  EXPECT_THROW(lcdm().power(0.1, 0, Field::matter, Regime::nonlinear), InputError);
  EXPECT_THROW(lcdm().derived("lifetime_ddm"), InputError);
  EXPECT_THROW(lcdm().sigma(0.05, 0), InputError);
  for (const double k : {0.0, -1.0, 1e4, double{NAN}}) EXPECT_THROW(lcdm().power(k, 0), InputError) << k;
  for (const double z : {-0.1, 1e5, double{NAN}}) EXPECT_THROW(lcdm().power(0.1, z), InputError) << z;
  const Solution background = solve({{"h", 0.7}});
  EXPECT_FALSE(ran(background, "perturbations"));
  EXPECT_THROW(background.sigma8(), InputError);
  EXPECT_NEAR(background.redshift_at_distance(background.comoving_distance(2)), 2, 1e-6);
}

TEST(Solution, AnswersSeveralThreadsAlike) {
  const Solution shared = solve(full_model());
  const auto table = [](const Solution& solution) {
    std::vector<double> values(20);
    for (int i = 0; i < 20; ++i)
      values[i] = solution.power(0.7, 0.1 * i, Field::cdm_baryons, Regime::nonlinear);
    return values;
  };
  std::vector<double> other;
  std::thread thread([&] { other = table(shared); });
  const std::vector<double> own = table(shared);
  thread.join();
  EXPECT_EQ(own, other);
  EXPECT_EQ(own, table(decaying()));
}

TEST(Solve, ChecksItsOptionsAndStopsWhenAsked) {
  SolveOptions options;
  options.instruction_set = "avx1024";
  EXPECT_THROW(solve(matter_model(), options), InputError);
  options.instruction_set = "portable";
  EXPECT_EQ(instruction_set_name(options), "portable");
  EXPECT_NEAR(solve(matter_model(), options).sigma8() / lcdm().sigma8(), 1, 1e-6);
  options.threads = -1;
  EXPECT_THROW(solve(matter_model(), options), InputError);
  options.threads = 2;
  options.should_stop = [] { return true; };
  EXPECT_THROW(solve(matter_model(), options), Cancelled);
}

}  // namespace
}  // namespace darkdecay
