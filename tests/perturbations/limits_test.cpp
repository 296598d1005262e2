// Limits and symmetries of the whole solver.
#include <gtest/gtest.h>

#include <cmath>

#include "darkdecay/darkdecay.hpp"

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
