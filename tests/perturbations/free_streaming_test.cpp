#include "methods/direct/free_streaming.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "decay/kinematics.hpp"
#include "streaming/distance_histogram.hpp"
#include "thermal/homogeneous.hpp"

namespace darkdecay {
namespace {

TEST(BinnedWeights, KeepTheirValuesAsTheyWidenEitherWay) {
  constexpr int kBins = 200;
  BinnedWeights weights;
  weights.cover<Lanes>({150, 152}, kChannels, kBins);
  for (int channel = 0; channel < kChannels; ++channel) weights.row(channel)[1] = channel + 1.0;
  for (const BinRange added : {BinRange{160, kBins}, {145, 149}, {60, 70}, {0, 4}}) {
    weights.cover<Lanes>(added, kChannels, kBins);
    ASSERT_EQ(weights.range().begin, std::min(added.begin, 150));
    ASSERT_EQ(weights.range().end, kBins);
    for (int channel = 0; channel < kChannels; ++channel) {
      for (int bin = weights.range().begin; bin < kBins; ++bin)
        ASSERT_EQ(weights.row(channel)[bin - weights.range().begin][0], bin == 151 ? channel + 1 : 0) << bin;
    }
  }
}

// The finer the bins, the more of them the least distance spans. At early times it outweighs the paths.
TEST(FreeStreaming, ProductsAreBornWithTheParentsContrastHoweverFineTheBins) {
  Model model;
  model.cosmology.decays = {Decay{0.08, 1, 2, two_body_lines(0.1, 0.2)}};
  const Homogeneous homogeneous = solve_homogeneous(model);
  const Background& background = homogeneous.background;
  const WavenumberRange range{1e-3, 2e-3};
  std::vector<double> knots(100);
  for (std::size_t i = 0; i < knots.size(); ++i) knots[i] = 0.01 * std::exp(0.1 * i);
  const Executor executor;
  const MediumTable medium = tabulate_medium(background, homogeneous.thermodynamics,
                                             Roles(model, background, 1), knots.front(), 0.005, executor);
  const Probe probe{{{Species::Kind::product, 0}, {}}};
  Histories constant(1, knots.size());  // The parent's contrast is always 1.
  constant.zero();
  for (std::size_t knot = 0; knot < knots.size(); ++knot) constant.at(0, History::kCdm, knot) = 1;

  for (const double distance_step : {1.92, 0.2, 0.05}) {
    const FreeStreaming streaming(background, Roles(model, background, 1), medium,
                                  {.distance_step = distance_step}, knots, range, executor.instruction_set());
    for (const std::size_t last : {40, 46, 52, 80}) {
      const double a = medium.at(knots[last]).a, unit = 1.5 * a * a * background.product(0, a).rho;
      const Response response = streaming.response(knots[last], last + 1, probe, 1, unit, range);
      const Column column = response.held(streaming.column(range.lowest), kDensity);
      const double contrast = response.apply<Lanes>(column, kDensity, constant[0]).terms.sum();
      EXPECT_NEAR(contrast, 1, 2e-3) << "step " << distance_step << ", knot " << last;
    }
  }
}

TEST(DistanceProfile, RefusesPositionsOutsideItsBins) {
  DistanceProfile profile(20);
  profile.cover(1, 17);
  EXPECT_EQ(profile.range().end, 20);
  EXPECT_THROW(profile.cover(1, 18), SolverError);
  EXPECT_THROW(profile.cover(0.5, 2), SolverError);
  EXPECT_THROW(profile.cover(NAN, NAN), SolverError);
}

}  // namespace
}  // namespace darkdecay
