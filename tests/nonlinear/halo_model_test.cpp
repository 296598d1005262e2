// The halo model's pieces, against direct integrals and closed forms.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "matter/forest.hpp"
#include "nonlinear/collapse.hpp"
#include "nonlinear/no_wiggle.hpp"
#include "nonlinear/one_halo.hpp"
#include "nonlinear/sheth_tormen.hpp"
#include "numerics/quadrature.hpp"

namespace darkdecay {
namespace {

using std::numbers::pi;

/// k^3 P / 2 pi^2 = k^2, so that sigma = 1.5 / R.
SampledPower power_law() {
  return {SampledPower(Primordial{.amplitude = 1, .tilt = 1}), [](double k, double) { return k; }};
}

TEST(Nfw, WindowIsTheProfilesTransform) {
  constexpr double kRadius = 2;
  const Quadrature rule = gauss_legendre(200, 0, kRadius);
  for (const double c : {0.3, 4.0, 40.0}) {
    for (const double k : {1e-3, 0.149, 0.151, 1.0, 7.0}) {
      double mass = 0, transform = 0;
      for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
        const double r = rule.nodes[i], shell = rule.weights[i] * r / std::pow(1 + c * r / kRadius, 2);
        mass += shell;
        transform += shell * std::sin(k * r) / (k * r);
      }
      EXPECT_NEAR(NfwProfile(kRadius, c).window(k), transform / mass, 1e-6) << c << ' ' << k;
    }
  }
  EXPECT_NEAR(NfwProfile(4, 4).window(1e4) * 1e8 * (std::log(5) - 0.8), 1, 1e-4);
}

TEST(SigmaTable, OfAPowerLawHasItsClosedForm) {
  const SigmaTable sigma(power_law());
  for (const double radius : {1e-3, 0.37, 12.0}) {
    EXPECT_NEAR(std::exp(sigma.ln_sigma(std::log(radius))) * radius, 1.5, 3e-4) << radius;
    EXPECT_NEAR(sigma.slope(std::log(radius)), -1, 1e-3) << radius;
  }
  EXPECT_NEAR(sigma.ln_radius_at(3).value_or(0), std::log(0.5), 2e-4);
  EXPECT_FALSE(sigma.ln_radius_at(1e5));
}

TEST(OneHaloTerm, HoldsAllTheMassAndIsShotNoiseOnLargeScales) {
  const std::vector<HaloBin> bins = halo_bins(SigmaTable(power_law()), 1.5);  // nu is R.
  double mass = 0, noise = 0;
  for (const HaloBin& bin : bins) mass += bin.mass_share;
  for (int i = -5000; i < 300; ++i) {
    const double nu = std::exp(0.01 * i), share = 0.01 * nu * sheth_tormen(nu);
    noise += share * 4 * pi / 3 * nu * nu * nu;
    if (0.01 * i < bins.front().ln_radius - 0.05) mass += share;
  }
  EXPECT_NEAR(mass, 1, 1e-3);
  const OneHaloTerm term(bins, std::vector<HaloShape>(bins.size(), {NfwProfile(0.5, 5)}), 10);
  for (const double k : {1e-4, 0.7, 3.0}) {
    const double window = NfwProfile(0.5, 5).window(k);
    EXPECT_NEAR(term(std::log(k)) * 2 * pi * pi / (k * k * k) / (noise * window * window), 1, 1e-3) << k;
  }
}

TEST(HaloGrowth, OfLambdaCdmIsHeathsIntegral) {
  const HaloGrowth growth = HaloGrowth::with_lambda(0.3);
  const auto hubble = [](double a) { return std::sqrt(0.3 / (a * a * a) + 0.7); };
  for (const double a : {0.02, 0.43, 1.0}) {
    const Quadrature rule = gauss_legendre(60, 0, a);
    double integral = 0;
    for (int i = 0; i < 60; ++i)
      integral += rule.weights[i] / std::pow(rule.nodes[i] * hubble(rule.nodes[i]), 3);
    EXPECT_NEAR(growth.factor(a) / (0.75 * hubble(a) * integral), 1, 5e-5) << a;
    EXPECT_NEAR(growth.scale_factor(std::log(growth.factor(a))) / a, 1, 1e-4) << a;
  }
}

TEST(Collapse, HasTheValuesOfEinsteinDeSitterAndOfLambdaCdm) {
  const Collapse matter = spherical_collapse(HaloGrowth::with_lambda(1), 0.5, 0);
  EXPECT_NEAR(matter.threshold, 1.6865, 3e-4);
  EXPECT_NEAR(matter.overdensity, 177.65, 0.01);
  // The fit of Nakamura and Suto (1997).
  const Collapse lambda = spherical_collapse(HaloGrowth::with_lambda(0.3), 1, 0);
  EXPECT_NEAR(lambda.threshold, 1.6865 * (1 + 0.0123 * std::log10(0.3)), 2e-3);
  EXPECT_GT(lambda.overdensity, 290);
  EXPECT_LT(lambda.overdensity, 345);
}

TEST(NoWiggle, FindsThePeaksThatWerePutIn) {
  const auto peaks = [](double ln_k) { return 0.05 * std::sin(25 * ln_k); };
  const SampledPower shape = power_law();
  const NoWiggle smooth({shape, [&](double, double ln_k) { return std::sqrt(3 * (1 + peaks(ln_k))); }},
                        shape);
  for (const double ln_k : {-4.0, -2.33, -1.0}) {
    const double broadband = 3 * std::exp(2 * ln_k);
    EXPECT_NEAR(smooth.wiggle(ln_k, broadband * (1 + peaks(ln_k))) / broadband, peaks(ln_k), 1e-5) << ln_k;
  }
}

TEST(Forest, RecoversAParabola) {
  const auto power = [](double ln_k) {
    const double x = ln_k - std::log(0.7);
    return 0.35 * std::exp((3 - 2.3) * x - 0.21 * x * x / 2);
  };
  const ForestParameters forest = forest_parameters(power, 0.7);
  EXPECT_NEAR(forest.amplitude, 0.35, 1e-12);
  EXPECT_NEAR(forest.slope, -2.3, 1e-12);
  EXPECT_NEAR(forest.running, -0.21, 1e-12);
}

}  // namespace
}  // namespace darkdecay
