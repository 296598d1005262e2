// The quick form of benchmarks/steps.py.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "darkdecay/darkdecay.hpp"

namespace darkdecay {
namespace {

/// The height of a step that would give the largest sixth difference of a scan, at any multipole.
double largest_step(const char* key, double first, double spacing,
                    const std::function<double(const Table& cl, std::size_t l)>& value) {
  constexpr int kPoints = 16, kOrder = 6;
  constexpr double kLargestDifference = 10;  // Of that order, from a unit step.
  Parameters model = Parameters::from_text(
      "output = tCl,pCl,lCl,mPk\nlensing = yes\nP_k_max_1/Mpc = 3\nN_ncdm = 1\nm_ncdm = 0.06\nN_ur = 2.0308\n"
      "tau_reio = 0.054\nomega_b = 0.0224\nomega_cdm = 0.12\n"
      "f_ddm = 0.3\nGamma_ddm_over_H0 = 2\nv_kick_ddm = 0.01");
  std::vector<Table> scan;
  scan.reserve(kPoints);
  for (int i = 0; i < kPoints; ++i) scan.push_back(solve(model.set(key, first + spacing * i)).lensed_cl());
  double largest = 0;
  for (std::size_t l = 2; l < scan.front().rows(); ++l) {
    std::vector<double> values(kPoints);
    std::ranges::transform(scan, values.begin(), [&](const Table& cl) { return value(cl, l); });
    for (int order = 0; order < kOrder; ++order) {
      std::adjacent_difference(values.begin(), values.end(), values.begin());
      values.erase(values.begin());
    }
    for (const double difference : values) largest = std::max(largest, std::abs(difference));
  }
  return largest / kLargestDifference;
}

// Within this range a late sample of the sources crosses the photons' switch to their quasi-static solution.
TEST(Smoothness, TheCorrelationOfTemperatureAndPolarisationHasNoStep) {
  const auto correlation = [](const Table& cl, std::size_t l) {
    return cl["TE"][l] / std::sqrt(cl["TT"][l] * cl["EE"][l]);
  };
  EXPECT_LT(largest_step("h", 0.7238, 1e-4, correlation), 2e-5);
}

// Within this range the line of sight starts to add wavenumbers for a closed space's longest waves.
TEST(Smoothness, ThePolarisationHasNoStepInABarelyClosedSpace) {
  const auto polarisation = [](const Table& cl, std::size_t l) { return std::log(cl["EE"][l]); };
  EXPECT_LT(largest_step("Omega_k", -3e-6, 1e-7, polarisation), 2e-5);
}

}  // namespace
}  // namespace darkdecay
