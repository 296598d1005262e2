#include <gtest/gtest.h>

#include <array>
#include <numbers>
#include <numeric>
#include <vector>

#include "geometry/compare.hpp"
#include "input/expect_error.hpp"
#include "projection/line_of_sight.hpp"

namespace darkdecay {
namespace {

const std::string kSpectra = "output = tCl,pCl,lCl,mPk; lensing = yes;";

struct Camb {
  struct Multipole {
    int l;
    double tt, ee, pp;  ///< Lensed. A pp of 0 is past CAMB's wavenumbers, or its one noisy value.
  };
  std::vector<Multipole> spectra;
  std::vector<std::array<double, 2>> power;
  double sigma8, distance_to_2, distance_to_1000;
};

void expect_camb(const Solution& ours, const Camb& camb) {
  for (const auto& [l, tt, ee, pp] : camb.spectra) {
    EXPECT_NEAR(ours.lensed_cl()["TT"][l] / tt, 1, l < 200 ? 2e-3 : 1e-3) << l;
    EXPECT_NEAR(ours.lensed_cl()["EE"][l] / ee, 1, l < 30 ? 1e-2 : l < 200 ? 2e-3 : 1e-3) << l;
    if (pp > 0) {
      EXPECT_NEAR(ours.lensed_cl()["phiphi"][l] / pp, 1, 2e-3) << l;
    }
  }
  for (const auto& [k, power] : camb.power) EXPECT_NEAR(ours.power(k, 0) / power, 1, 1e-3) << k;
  EXPECT_NEAR(ours.sigma8() / camb.sigma8, 1, 5e-4);
  EXPECT_NEAR(ours.angular_distance(2) / camb.distance_to_2, 1, 5e-5);
  EXPECT_NEAR(ours.angular_distance(1000) / camb.distance_to_1000, 1, 5e-5);
}

// CAMB 2.0.3, with the settings of benchmarks/geometry_peers.py.
TEST(Curvature, AClosedUniverseIsCambs) {
  expect_camb(solve_text(kSeed0 + kSpectra + "Omega_k = -0.1"),
              {{{2, 1.766708e-10, 4.541652e-15, 0},
                {5, 2.650456e-11, 1.762223e-16, 6.945620e-10},
                {12, 4.621435e-12, 1.135600e-17, 3.852287e-11},
                {40, 7.338117e-13, 5.508422e-17, 4.366606e-13},
                {220, 9.685436e-14, 8.068146e-17, 1.686062e-16},
                {800, 1.767599e-15, 5.718030e-17, 1.477485e-19},
                {2000, 2.230464e-17, 6.471641e-19, 0}},
               {{0.002109374, 47466.3}, {0.1017668, 10069.0}},
               0.860662,
               1812.8131,
               11.986334});
}

TEST(Curvature, AnOpenUniverseIsCambs) {
  expect_camb(solve_text(kSeed1 + kSpectra + "Omega_k = 0.1"),
              {{{2, 1.634228e-10, 6.307678e-15, 6.734645e-09},
                {5, 2.914772e-11, 2.174195e-15, 4.107030e-10},
                {12, 4.819508e-12, 5.365202e-17, 2.134111e-11},
                {40, 6.115868e-13, 1.788026e-17, 2.206200e-13},
                {220, 9.936932e-14, 1.268602e-17, 8.140390e-17},
                {800, 2.235087e-15, 4.692419e-17, 7.100105e-20},
                {2000, 7.776247e-17, 2.566242e-18, 0}},
               {{0.0004123388, 9448.55}, {0.002001099, 31748.9}, {0.1020997, 6498.45}},
               0.670304,
               1764.9919,
               16.427950});
}

TEST(Curvature, IsContinuousThroughZero) {
  const std::string model =
      kSpectra +
      "modes = s,t; r = 0.1; f_ddm = 0.3; Gamma_ddm_over_H0 = 10; v_kick_ddm = 0.3; l_max_scalars = 1000;";
  const Solution flat = solve_text(model);
  for (const char* curvature : {"Omega_k = 1e-9", "Omega_k = -1e-9"}) {
    const Solution curved = solve_text(model + curvature);
    for (const char* name : {"TT", "EE", "BB", "phiphi"})
      EXPECT_LT(largest_difference(curved.lensed_cl(), flat.lensed_cl(), name), 2e-5) << curvature << name;
    EXPECT_NEAR(curved.power(0.1, 0) / flat.power(0.1, 0), 1, 1e-7);
  }
}

/// The sum of (2l + 1) Phi_l^2 over all l is 1, at any distance, even past a closed space's equator.
TEST(Curvature, TheRadialFunctionsAreComplete) {
  constexpr int kLast = 500;
  std::vector<int> multipoles(kLast - 1);
  std::iota(multipoles.begin(), multipoles.end(), 2);
  for (const auto& [curvature, chi] :
       {std::pair(1.0, 0.8), {1.0, 1.57}, {1.0, 2.4}, {-1.0, 0.5}, {-1.0, 1.7}}) {
    const Space space{curvature};
    const std::vector<double> times{0, chi};
    std::vector<double> k(8);
    for (std::size_t i = 0; i < k.size(); ++i) k[i] = 2.5 * std::pow(1.8, i);
    Lanes source = 0.0;
    source[0] = std::pow(space.sine(chi), 2);
    RaggedRows rows(RadialSources::kKinds, k.size(), [](int, std::size_t) { return 1; });
    for (int kind = 0; kind < RadialSources::kKinds; ++kind) {
      for (std::size_t mode = 0; mode < k.size(); ++mode) rows.row(kind, mode).front() = source;
    }
    const LineOfSight line(
        {space, times, k, curvature, rows, {true, true, true}, [](double) { return 1; }, 120, 0}, multipoles,
        Precision{}, Executor());
    ASSERT_GT(line.wavenumbers().size(), 20U);
    for (std::size_t i = 0; i < line.wavenumbers().size(); ++i) {
      const double wave = line.wavenumbers()[i], q = std::sqrt(wave * wave + curvature),
                   radius = space.sine(chi);
      const double monopole = std::sin(q * chi) / (q * radius);
      const double dipole = (space.cosine(chi) * monopole - std::cos(q * chi)) / (wave * radius);
      double sum = monopole * monopole + 3 * dipole * dipole;
      for (int l = 2; l <= kLast; ++l) sum += (2 * l + 1) * std::pow(line.row(0, i)->data()[l - 2], 2);
      EXPECT_NEAR(sum, 1, 1e-5) << "K = " << curvature << ", chi = " << chi << ", q = " << q;
    }
  }
}

const std::string kFastProducts =
    "f_ddm = 0.5; Gamma_ddm_over_H0 = 3e5; v_kick_ddm = 0.7; P_k_max_1/Mpc = 0.1;";

/// The march never uses the energy constraint, which holds only if every species conserves its stress-energy.
TEST(Curvature, TheEnergyConstraintHoldsWithProductsRelicsAndDarkEnergy) {
  const std::vector<double> k{3e-4, 6e-4, 2e-3};
  for (const double Omega_k : {-0.2, 0.3}) {
    const Solution solution = solve_text(
        kFastProducts + "N_ncdm = 1; m_ncdm = 0.2; Omega_Lambda = 0; w0_fld = -0.8; output = mTk;" +
        "extra_metric_transfer_functions = yes; Omega_k = " + std::to_string(Omega_k));
    const Table transfer = solution.transfer(k, 0);
    const double hubble = solution.hubble(0), curvature = -Omega_k * hubble * hubble;
    for (std::size_t i = 0; i < k.size(); ++i) {
      const double metric =
          hubble / 2 * transfer["h_prime"][i] - (k[i] * k[i] - 3 * curvature) * transfer["eta"][i];
      EXPECT_NEAR(metric / (1.5 * hubble * hubble * (1 - Omega_k) * transfer["d_tot"][i]), 1, 3e-4)
          << Omega_k << ' ' << k[i];
    }
  }
}

TEST(Curvature, DirectAgreesWithTheHierarchy) {
  for (const char* curvature : {"Omega_k = -0.2;", "Omega_k = 0.3;"}) {
    const std::string model = kFastProducts + "output = mPk;" + curvature;
    const Solution direct = solve_text(model),
                   hierarchy = solve_text(model + "ddm_method = hierarchy; N_q_ddm = 24; accuracy = fast");
    for (const double k : {3e-4, 6e-4, 2e-3})
      EXPECT_NEAR(direct.power(k, 0) / hierarchy.power(k, 0), 1, 1e-4) << curvature << k;
  }
}

TEST(Curvature, TheSoundHorizonsAngleTakesTheTransverseDistance) {
  const Solution solution = solve_text("theta_s_100 = 1.04; Omega_k = -0.05");
  const double z = solution.derived("z_rec");
  EXPECT_NEAR(100 * solution.derived("rs_rec") / (solution.angular_distance(z) * (1 + z)), 1.04, 1e-8);
  EXPECT_LT(solution.derived("h"), 0.58);
  const DensityFractions today = solution.density_fractions(0);
  EXPECT_NEAR(today.photons + today.ultra_relativistic + today.matter + today.dark_energy, 1.05, 1e-9);
}

TEST(Curvature, WhatNeedsFlatSpaceIsRefusedByName) {
  const std::string decay = "Omega_k = 0.1; f_ddm = 0.1; lifetime_ddm = 10; v_kick_ddm = 0.01;";
  expect_error<InputError>([&] { solve_text(decay + "ddm_method = iterative"); }, {"ddm_method", "Omega_k"});
  expect_error<InputError>([&] { solve_text(decay + "output = mTk; nbody_gauge_transfer_functions = yes"); },
                           {"nbody", "Omega_k"});
  expect_error<InputError>(
      [&] { solve_text(decay + "parent_ddm2 = product_ddm; lifetime_ddm2 = 5; v_kick_ddm2 = 0.01"); },
      {"parent_ddm2", "Omega_k"});
  expect_error<InputError>([] { solve_text("Omega_k = -0.1; k_output_values = 1e-4"); },
                           {"k_output_values", "Omega_k"});
  expect_error<ComputationError>([] { solve_text("Omega_k = -0.3; h = 1; output = mPk"); },
                                 {"Omega_k", "antipode"});
}

}  // namespace
}  // namespace darkdecay
