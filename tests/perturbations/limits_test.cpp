// Limits and symmetries of the whole solver.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>

#include "darkdecay/darkdecay.hpp"
#include "input/expect_error.hpp"
#include "numerics/lagrange.hpp"
#include "numerics/spline.hpp"

namespace darkdecay {
namespace {

using Settings = std::vector<std::pair<std::string, std::string>>;

Solution solved(const Settings& settings, const SolveOptions& options = {}) {
  Parameters parameters;
  parameters.set("output", "tCl,pCl,lCl,mPk").set("lensing", "yes").set("P_k_max_1/Mpc", "3");
  for (const auto& [key, value] : settings) parameters.set(key, value);
  return solve(parameters, options);
}

Settings decay(const char* f, const char* rate, const char* kick, Settings more = {}) {
  more.insert(more.end(), {{"f_ddm", f}, {"Gamma_ddm_over_H0", rate}, {"v_kick_ddm", kick}});
  return more;
}

Settings masses(const char* first, const char* second) {
  return {{"f_ddm", "0.5"}, {"Gamma_ddm_over_H0", "4"}, {"epsilon1_ddm", first}, {"epsilon2_ddm", second}};
}

double power_difference(const Solution& a, const Solution& b, double k_max = 3) {
  double largest = 0;
  for (const double z : {0.0, 2.0}) {
    for (int i = 0; i <= 200; ++i) {
      const double k = 1e-4 * std::pow(k_max / 1e-4, i / 200.0);
      largest = std::max(largest, std::abs(a.power(k, z) / b.power(k, z) - 1));
    }
  }
  return largest;
}

/// The largest relative difference in the lensed TT, EE and phiphi.
double cmb_difference(const Solution& a, const Solution& b) {
  double largest = 0;
  for (const char* column : {"TT", "EE", "phiphi"}) {
    const std::vector<double>&first = a.lensed_cl()[column], &second = b.lensed_cl()[column];
    for (std::size_t l = 2; l < first.size(); ++l)
      largest = std::max(largest, std::abs(first[l] / second[l] - 1));
  }
  return largest;
}

double difference(const Solution& a, const Solution& b) {
  return std::max(power_difference(a, b), cmb_difference(a, b));
}

/// Semicolons stand for line ends.
Solution sector(std::string text) {
  std::ranges::replace(text, ';', '\n');
  return solve(Parameters::from_text("output = tCl,pCl,lCl,mPk\nlensing = yes\nP_k_max_1/Mpc = 3\n" + text));
}

/// The lines of an input that make `key` a table of function(x).
template <class Function>
std::string table(const std::string& key, double first, double last, Function function) {
  constexpr int kRows = 300;
  std::string text = key + " = rows; [table rows];";
  for (int i = 0; i <= kRows; ++i) {
    const double x = last * std::pow(first / last, 1 - 1.0 * i / kRows);
    text += Value(x).text() + " " + Value(function(x)).text() + ";";
  }
  return text;
}

/// The age of that solution at a scale factor, over a lifetime in Gyr.
auto lifetimes(const Solution& solution, double lifetime) {
  const Table background = solution.background();
  std::vector<double> log_a;
  for (const double z : background["z"]) log_a.push_back(-std::log1p(z));
  return [log_age = Spline(log_a, logarithms(background["proper time [Gyr]"])), lifetime](double a) {
    return std::exp(log_age(std::log(a))) / lifetime;
  };
}

/// The largest difference of the CMB, or of P_m over that without decays.
double sector_difference(const Solution& a, const Solution& b) {
  static const Solution stable = sector("");
  double largest = cmb_difference(a, b);
  for (const double z : {0.0, 2.0}) {
    for (int i = 0; i <= 300; ++i) {
      const double k = 1e-4 * std::pow(3 / 1e-4, i / 300.0);
      largest = std::max(largest, std::abs(a.power(k, z) - b.power(k, z)) / stable.power(k, z));
    }
  }
  return largest;
}

constexpr double kIdentity = 1e-4;
const std::string kFirst = "f_ddm = 0.4; lifetime_ddm = 5; v_kick_ddm = 0.01;";

TEST(SectorIdentities, OneParentSplitInTwoOrInTwoChannels) {
  const Solution whole = sector(kFirst);
  const std::string kicks = "v_kick_ddm = 0.01; v_kick_ddm2 = 0.01;";
  EXPECT_LT(sector_difference(
                whole, sector(kicks + "f_ddm = 0.1; f_ddm2 = 0.3; lifetime_ddm = 5; lifetime_ddm2 = 5")),
            kIdentity);
  EXPECT_LT(
      sector_difference(
          whole, sector(kicks + "f_ddm = 0.4; parent_ddm2 = ddm; lifetime_ddm = 30; lifetime_ddm2 = 6")),
      kIdentity);
}

TEST(SectorIdentities, AChainWithNoSecondKickIsItsFirstDecay) {
  const Solution first = sector(kFirst);
  const std::string second = "parent_ddm2 = product_ddm; v_kick_ddm2 = 0;";
  const std::string third = "parent_ddm3 = product_ddm2; v_kick_ddm3 = 0; lifetime_ddm3 = 2;";
  EXPECT_LT(sector_difference(first, sector(kFirst + second + "lifetime_ddm2 = 3")), kIdentity);
  EXPECT_LT(sector_difference(first, sector(kFirst + second + third + "lifetime_ddm2 = 1e-3")), kIdentity);
}

TEST(SectorIdentities, AChainKeepsWhatALongTailedLawMadeBeforeItsTables) {
  const std::string law = "f_ddm = 0.8; kappa_ddm = 0.27; a_t_ddm = 1e-4; v_kick_ddm = 5e-4;";
  const Solution chain = sector(law + "parent_ddm2 = product_ddm; lifetime_ddm2 = 1; v_kick_ddm2 = 0");
  EXPECT_LT(sector_difference(sector(law), chain), kIdentity);
}

TEST(SectorIdentities, AChainWithNoFirstKickIsItsSurvivalTable) {
  for (const std::string kick : {"0.01", "0.6", "1"}) {
    const Solution chain = sector(
        "f_ddm = 0.4; lifetime_ddm = 2; v_kick_ddm = 0; parent_ddm2 = product_ddm; "
        "lifetime_ddm2 = 6; v_kick_ddm2 = " +
        kick);
    const auto left = [x = lifetimes(chain, 6)](double a) {
      return (3 * std::exp(-x(a)) - std::exp(-3 * x(a))) / 2;
    };
    const Solution single =
        sector("f_ddm = 0.4; v_kick_ddm = " + kick + ";" + table("survival_ddm", 1e-4, 1, left));
    EXPECT_LT(sector_difference(chain, single), kIdentity) << kick;
  }
}

TEST(SectorIdentities, AnExponentialTableIsAConstantRate) {
  const Solution rate = sector(kFirst);
  const auto left = [x = lifetimes(rate, 5)](double a) { return std::exp(-x(a)); };
  EXPECT_LT(sector_difference(
                rate, sector("f_ddm = 0.4; v_kick_ddm = 0.01;" + table("survival_ddm", 1e-5, 1, left))),
            kIdentity);
}

TEST(SectorIdentities, AWarmParentWithNoRateOrAFermiDiracTableIsTheUsualRelic) {
  const std::string relic = "N_ncdm = 1; m_ncdm = 0.4;";
  const Solution usual = sector(relic);
  EXPECT_LT(sector_difference(usual, sector(relic + "parent_ddm = ncdm0; Gamma_ddm = 0")), kIdentity);
  const auto f = [](double q) { return 2 / std::pow(2 * std::numbers::pi, 3) / (std::exp(q) + 1); };
  EXPECT_LT(sector_difference(
                usual, sector(relic + "use_ncdm_psd_files = 1;" + table("ncdm_psd_filenames", 1e-3, 25, f))),
            kIdentity);
}

TEST(SectorIdentities, AVeryHeavyWarmParentIsAColdOne) {
  // The late decay leaves the default accuracy's own error at 3/Mpc, of 1e-4, in one of the two alone.
  for (const std::string lifetime : {"lifetime_ddm = 10; accuracy = high;", "lifetime_ddm = 1e-4;"}) {
    const Solution cold = sector(lifetime + "omega_cdm = 0.09; omega_ini_dcdm = 0.03");
    const Solution warm = sector(
        lifetime + "omega_cdm = 0.09; N_ncdm = 1; m_ncdm = 1e6; omega_ncdm = 0.03; parent_ddm = ncdm0");
    EXPECT_LT(sector_difference(cold, warm), kIdentity) << lifetime;
  }
}

// One takes the Radiator, and the other the chain's kernels, since one of its channels has mass.
TEST(SectorIdentities, TheTwoWaysToTheRadiationOfASlowChainAgree) {
  const std::string chain = kFirst + "parent_ddm2 = product_ddm; lifetime_ddm2 = 4; v_kick_ddm2 = 1;";
  const Solution any_speed = sector(chain);
  const Solution slow = sector(chain + "parent_ddm3 = product_ddm; lifetime_ddm3 = 1e12; v_kick_ddm3 = 0");
  EXPECT_LT(sector_difference(any_speed, slow), kIdentity);
}

TEST(SectorIdentities, TheTargetsAreMetInAnySector) {
  const Solution solution = sector(
      "theta_s_100 = 1.041; Omega_m = 0.3; N_ncdm = 1; m_ncdm = 0.5; f_ddm = 0.2; z_decay_ddm = 3; "
      "v_kick_ddm = 0.5; "
      "parent_ddm2 = product_ddm; z_decay_ddm2 = 1; v_kick_ddm2 = 1; parent_ddm3 = ncdm0; Gamma_ddm3_over_H0 "
      "= 2; "
      "f_ddm4 = 0.1; kappa_ddm4 = 2; a_t_ddm4 = 0.5; v_kick_ddm4 = 0.9");
  EXPECT_NEAR(solution.derived("theta_s_100"), 1.041, 1e-8);
  EXPECT_NEAR(solution.derived("Omega_m"), 0.3, 1e-8);
  EXPECT_NEAR(solution.derived("f_ddm4"), 0.1, 1e-12);
  EXPECT_NEAR(solution.derived("Gamma_ddm2_over_H0") * solution.hubble(0) / solution.hubble(1), 1, 1e-8);
  EXPECT_NEAR(solution.hubble(0) * 299792.458 / solution.derived("H0"), 1, 1e-9);
}

TEST(SectorIdentities, AFastChainWithMassiveProductsIsRefused) {
  expect_error<ComputationError>(
      [] {
        sector(
            "f_ddm = 0.4; lifetime_ddm = 5; v_kick_ddm = 0.3; parent_ddm2 = product_ddm; "
            "lifetime_ddm2 = 1; v_kick_ddm2 = 0.01");
      },
      {"parent_ddm2 = product_ddm", "0.1 c"});
}

TEST(Limits, DecaysThatDoNothingGiveLcdm) {
  for (const Settings& neutrinos : {Settings{}, Settings{{"N_ncdm", "1"}, {"m_ncdm", "0.06"}}}) {
    const Solution lcdm = solved(neutrinos);
    for (const auto& [f, rate, kick] : {std::array{"1", "1", "0"},
                                        {"1", "100", "0"},
                                        {"0.5", "1e5", "0"},
                                        {"1", "1e7", "0"},
                                        {"1", "10", "1e-9"},
                                        {"0", "1", "0.1"},
                                        {"1e-8", "10", "0.1"},
                                        {"1", "0", "0.1"},
                                        {"1", "1e-7", "1"}}) {
      EXPECT_LT(difference(solved(decay(f, rate, kick, neutrinos)), lcdm), 1e-5)
          << "f = " << f << ", Gamma = " << rate << " H0, kick = " << kick
          << ", relics: " << neutrinos.size() / 2;
    }
  }
}

// The solver counts products as CDM when their streaming cannot matter. This kick is just too large for that,
// yet changes nothing physically, so the difference is the error of the integral equations.
TEST(Limits, TheIntegralEquationsMoveSlowProductsAsCdm) {
  const Solution lcdm = solved({});
  for (const char* rate : {"1", "100", "1e5"}) {
    const double error = difference(solved(decay("1", rate, "1e-7")), lcdm);
    EXPECT_LT(error, 1e-4) << rate;
    EXPECT_GT(error, 10 * difference(solved(decay("1", rate, "0")), lcdm)) << rate;
  }
}

TEST(Limits, NearlyMasslessProductsActAsMasslessOnes) {
  const Solution massless = solved(masses("0", "0"));
  EXPECT_LT(difference(solved(masses("1e-6", "2e-6")), massless), 1e-6);
  EXPECT_GT(difference(solved(masses("0.2", "0.2")), massless), 1e-2);
}

TEST(Limits, SwappingTheMassesChangesNothing) {
  EXPECT_LT(difference(solved(masses("0.8", "0.15")), solved(masses("0.15", "0.8"))), 1e-9);
}

// P_m differs, since a relic counts as matter whatever its mass.
TEST(Limits, AMasslessRelicIsAMasslessNeutrino) {
  const std::string temperature = std::to_string(std::cbrt(4.0 / 11));
  EXPECT_LT(
      cmb_difference(solved({{"N_ur", "2"}, {"N_ncdm", "1"}, {"m_ncdm", "1e-7"}, {"T_ncdm", temperature}}),
                     solved({{"N_ur", "3"}})),
      1e-5);
}

TEST(Reproducibility, ThreadsChangeNothingAndInstructionSetsOnlyTheRounding) {
  const Settings model = decay("0.4", "20", "0.05", {{"N_ncdm", "1"}, {"m_ncdm", "0.1"}});
  const Solution serial = solved(model, {.threads = 1, .instruction_set = "portable", .should_stop = {}});
  EXPECT_EQ(
      difference(solved(model, {.threads = 3, .instruction_set = "portable", .should_stop = {}}), serial), 0);
  const std::string widest = instruction_set_name({});
  for (const std::string& set : {widest, std::string(widest == "avx512" ? "avx2" : widest)}) {
    EXPECT_LT(difference(solved(model, {.threads = 1, .instruction_set = set, .should_stop = {}}), serial),
              1e-7)
        << set;
  }
}

TEST(Convergence, SmallScalesHoldToATenthOfAPercent) {
  const auto at = [](const char* accuracy) {
    return solved(
        decay("0.1", "1", "0.01",
              {{"output", "mPk"}, {"lensing", "no"}, {"P_k_max_1/Mpc", "300"}, {"accuracy", accuracy}}));
  };
  EXPECT_LT(power_difference(at("default"), at("reference"), 300), 1e-3);
}

// The CMB's derivative in Gamma is only about 1e-3, so this needs the spectra smooth to 1e-8.
TEST(Smoothness, TheDerivativeOfTheCmbInTheRateDoesNotDependOnTheStep) {
  const auto derivative = [](double step) {
    const auto at = [](double rate) {
      return solved(decay("0.1", std::to_string(rate).c_str(), "0.01")).lensed_cl()["TT"];
    };
    std::vector<double> up = at(1 + step);
    const std::vector<double> down = at(1 - step);
    for (std::size_t l = 2; l < up.size(); ++l) up[l] = std::log(up[l] / down[l]) / (2 * step);
    return up;
  };
  const std::vector<double> coarse = derivative(0.01), fine = derivative(0.001);
  double largest = 0, error = 0;
  for (std::size_t l = 2; l < coarse.size(); ++l) {
    largest = std::max(largest, std::abs(coarse[l]));
    error = std::max(error, std::abs(fine[l] - coarse[l]));
  }
  EXPECT_LT(error, 0.01 * largest);
}

}  // namespace
}  // namespace darkdecay
