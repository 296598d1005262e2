// The response against the project's own simulations that its calibration never saw.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>

#include "darkdecay/darkdecay.hpp"

namespace darkdecay {
namespace {

TEST(Response, MatchesTheHeldOutSimulations) {
  int models = 0, bins = 0, within = 0;
  double squares = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(DARKDECAY_SOURCE_DIR "/tools/response/results")) {
    std::ifstream file(entry.path());
    std::string keys, role, columns;
    std::getline(std::getline(std::getline(file, keys), role), columns);
    if (!entry.path().string().ends_with("_power.txt") || !role.starts_with("# Held out")) continue;
    std::ranges::replace(keys, ';', '\n');
    Parameters parameters = Parameters::from_text(keys.substr(2));
    const Solution model =
        solve(parameters.set("output", "mPk").set("P_k_max_h/Mpc", 6).set("non_linear", "hmcode"));
    const Solution twin = solve(parameters.set("Gamma_ddm_over_H0", 0));
    ++models;
    for (double z = 0, k = 0, matter = 0, cold = 0; file >> z >> k >> matter >> cold; ++bins) {
      const auto power = [&](const Solution& one) {
        return one.power(k * one.derived("h"), z, Field::matter, Regime::nonlinear);
      };
      const double miss = (power(model) / power(twin) - matter) / (k < 2.1 ? 0.02 : 0.04);
      squares += miss * miss;
      within += std::abs(miss) <= 1 ? 1 : 0;
      if (model.derived("Gamma_ddm_over_H0") < 4 && k < 2.1) {
        EXPECT_LT(std::abs(miss), 1) << entry.path() << " at z = " << z << ", k = " << k;
      }
    }
  }
  ASSERT_EQ(models, 12);
  // Earlier decays miss 0.02 and 0.04 in some bins (docs/response.md). These hold them to what is stated
  // there.
  EXPECT_GT(within, 0.915 * bins);
  EXPECT_LT(std::sqrt(squares / bins), 0.65);
}

}  // namespace
}  // namespace darkdecay
