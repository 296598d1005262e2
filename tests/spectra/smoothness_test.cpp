// The quick form of benchmarks/steps.py.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "darkdecay/darkdecay.hpp"

namespace darkdecay {
namespace {

// Within this range a late sample of the sources crosses the photons' switch to their quasi-static solution.
TEST(Smoothness, TheCorrelationOfTemperatureAndPolarisationHasNoStep) {
  constexpr int kPoints = 16, kOrder = 6;
  constexpr double kLargestDifference = 10;  // Of that order, from a unit step.
  Parameters model = Parameters::from_text(
      "output = tCl,pCl,lCl,mPk\nlensing = yes\nP_k_max_1/Mpc = 3\nN_ncdm = 1\nm_ncdm = 0.06\nN_ur = 2.0308\n"
      "tau_reio = 0.054\nomega_b = 0.0224\nomega_cdm = 0.12\n"
      "f_ddm = 0.3\nGamma_ddm_over_H0 = 2\nv_kick_ddm = 0.01");
  std::vector<Table> scan;
  scan.reserve(kPoints);
  for (int i = 0; i < kPoints; ++i) scan.push_back(solve(model.set("h", 0.7238 + 1e-4 * i)).lensed_cl());
  double largest = 0;
  for (std::size_t l = 2; l < scan.front().rows(); ++l) {
    std::vector<double> values(kPoints);
    std::ranges::transform(scan, values.begin(), [l](const Table& cl) {
      return cl["TE"][l] / std::sqrt(cl["TT"][l] * cl["EE"][l]);
    });
    for (int order = 0; order < kOrder; ++order) {
      std::adjacent_difference(values.begin(), values.end(), values.begin());
      values.erase(values.begin());
    }
    for (const double difference : values) largest = std::max(largest, std::abs(difference));
  }
  EXPECT_LT(largest / kLargestDifference, 2e-5);
}

}  // namespace
}  // namespace darkdecay
