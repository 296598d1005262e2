// The pieces of the matter's spectra, on inputs whose answers are known in closed form.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <vector>

#include "darkdecay/errors.hpp"
#include "modes/transfer_slice.hpp"
#include "nonlinear/halofit.hpp"
#include "numerics/memo.hpp"
#include "numerics/variance.hpp"
#include "projection/cl_table.hpp"

namespace darkdecay {
namespace {

/// P(k) goes as k^index, and the variance under a Gaussian filter is 1 at that wavenumber.
DimensionlessPower power_law(double index, double nonlinear_wavenumber) {
  return [=](double ln_k) {
    return 2 / std::tgamma((index + 3) / 2) * std::exp((index + 3) * (ln_k - std::log(nonlinear_wavenumber)));
  };
}

constexpr HalofitCosmology kCosmology{.h = 0.7, .Omega_m = 0.3};

TEST(Variance, OfAPowerLawHasItsClosedForm) {
  // The integral of x W(x)^2 is 9/4, and 9 / (4 x^2) of it lies past a large x.
  for (const double radius : {0.1, 12.0, 3000.0}) {
    const Variance variance =
        top_hat_variance([](double ln_k) { return std::exp(2 * ln_k); }, radius, 20 / radius);
    EXPECT_NEAR(variance.total * radius * radius, 2.25, 2e-4) << radius;
    EXPECT_NEAR(variance.guessed * radius * radius / (2.25 / 400), 1, 0.1) << radius;
  }
}

TEST(Halofit, FindsThePowerLawsScaleAndSlope) {
  for (const double wavenumber : {0.05, 0.3, 40.0}) {
    const NonlinearScale scale =
        Halofit(power_law(-1, wavenumber), kCosmology).scale().value_or(NonlinearScale{});
    EXPECT_NEAR(scale.wavenumber / wavenumber, 1, 1e-5);
    EXPECT_NEAR(scale.index, -1, 1e-4);
    EXPECT_NEAR(scale.curvature, 0, 1e-4);
  }
}

TEST(Halofit, IsLinearOnLargeScalesAndSelfSimilar) {
  const DimensionlessPower early = power_law(-1.5, 3), late = power_law(-1.5, 0.3);
  const auto ratio = [](const DimensionlessPower& power, double k) {
    return Halofit(power, kCosmology).ratio(k, power(std::log(k)));
  };
  EXPECT_NEAR(ratio(late, 1e-5), 1, 1e-4);
  EXPECT_GT(ratio(late, 2), 1.5);
  EXPECT_NEAR(ratio(late, 2) / ratio(early, 20), 1, 1e-4);
}

TEST(Halofit, RefusesASpectrumThatStillRisesAtTheNonlinearScale) {
  EXPECT_THROW(Halofit(power_law(0.5, 0.01), kCosmology), ComputationError);
}

TEST(Halofit, FadesContinuouslyAsTheLastNonlinearScaleGoes) {
  double previous = 0;
  for (int step = 0; step <= 600; ++step) {
    const DimensionlessPower power = power_law(-2.5, 1e3 * std::exp(0.01 * step));
    const double ratio = Halofit(power, kCosmology).ratio(300, power(std::log(300)));
    ASSERT_NEAR(step == 0 ? 1 : ratio / previous, 1, 0.02) << step;
    ASSERT_TRUE(step > 0 || ratio > 1.05);
    previous = ratio;
  }
  EXPECT_EQ(previous, 1);
  EXPECT_FALSE(Halofit([](double) { return 1e-9; }, kCosmology).scale());
  EXPECT_FALSE(Halofit([](double) { return 0.0; }, kCosmology).scale());
  EXPECT_THROW(Halofit([](double) { return 1e3; }, kCosmology), ComputationError);
}

TEST(Halofit, LeavesLinearScalesAloneAsTheVarianceOfACutOffSpectrumFallsToOne) {
  constexpr double kLinearK = 0.02;
  for (double total = 3; total > 0.9; total /= 1.003) {
    const DimensionlessPower power = [total](double ln_k) {
      return 2 * total * std::exp(2 * ln_k - std::exp(2 * ln_k));
    };
    ASSERT_NEAR(Halofit(power, kCosmology).ratio(kLinearK, power(std::log(kLinearK))), 1, 0.02) << total;
  }
}

TEST(TransferSlice, InterpolatesAndKeepsTheLimits) {
  const auto delta = [](double k) { return -k * k * std::log(std::numbers::e + 30 * k) / (1 + 900 * k * k); };
  std::vector<double> k;
  MatterTransfer transfer;
  for (int i = 0; i <= 70; ++i) {
    k.push_back(1e-6 * std::pow(10, i / 10.0));
    transfer.delta_m.push_back(delta(k.back()));
    transfer.delta_cb.push_back(2 * delta(k.back()));
    transfer.weyl.push_back(3 * delta(k.back()) / (k.back() * k.back()));
    transfer.delta_cdm.push_back(4 * delta(k.back()));
  }
  const TransferSlice slice(k, transfer);
  for (const double at : {1e-9, 3e-5, 0.017, 0.4, 9.0}) {
    EXPECT_NEAR(slice(Field::matter, std::log(at)) / delta(at), 1, 5e-5) << at;
    EXPECT_NEAR(slice(Field::cdm_baryons, std::log(at)) / delta(at), 2, 1e-4) << at;
    EXPECT_NEAR(slice(Field::weyl, std::log(at)) / delta(at), 3, 2e-4) << at;
    EXPECT_NEAR(slice.cdm()(std::log(at)) / delta(at), 4, 2e-4) << at;
  }
  EXPECT_NEAR(slice(Field::matter, std::log(1e3)) / delta(1e3), 1, 0.01);
  transfer.delta_cb[5] = NAN;
  EXPECT_THROW(TransferSlice(k, transfer), ComputationError);
}

TEST(TransferSlice, AWaveThatEndsJustPastAZeroIsNotContinuedToItsSlope) {
  std::vector<double> k, wave;
  for (int i = -40; i <= 0; ++i) {
    k.push_back(10 * std::exp(0.01 * i));
    wave.push_back(std::sin(5 * (k.back() - 10) + 1e-3));
  }
  const TransferSlice slice(k, {.delta_m = wave, .delta_cb = wave, .weyl = wave, .delta_cdm = wave});
  EXPECT_NEAR(slice(Field::matter, std::log(10.0) + 1) / wave.back(), 2, 1e-3);
}

TEST(ClTable, RefusesSpectraWithNoPhysicalValue) {
  Request request;
  request.temperature = true;
  request.l_max = 3;
  AngularSpectra spectra;
  spectra.tt = {0, 0, 2, 1, -1};
  EXPECT_EQ(cl_table(spectra, request)["TT"], std::vector<double>({0, 0, 2, 1}));
  for (const double value : {0.0, -1.0, double{NAN}, double{INFINITY}}) {
    spectra.tt[3] = value;
    EXPECT_THROW(cl_table(spectra, request), ComputationError) << value;
  }
  spectra.tt[3] = -1;
  try {
    cl_table(spectra, request);
    ADD_FAILURE() << "a negative power was taken";
  } catch (const SolverError& error) {
    EXPECT_TRUE(std::string(error.what()).ends_with("raise accuracy, or lower l_max_scalars"))
        << error.what();
  }
}

TEST(Memo, ComputesOnceUntilItIsFull) {
  const Memo<int, std::vector<int>> memo(4);
  int computed = 0;
  const auto get = [&](int key) { return *memo.get(key, [&] { return std::vector<int>{key, ++computed}; }); };
  EXPECT_EQ(get(7), std::vector({7, 1}));
  EXPECT_EQ(get(8), std::vector({8, 2}));
  EXPECT_EQ(get(7), std::vector({7, 1}));
  EXPECT_EQ(get(9), std::vector({9, 3}));
  EXPECT_EQ(get(7), std::vector({7, 4}));
}

}  // namespace
}  // namespace darkdecay
