// The N-body program that calibrates the decays' nonlinear response, on problems with known answers.
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <numbers>

#include "darkdecay/darkdecay.hpp"
#include "nbody/simulation.hpp"

namespace darkdecay::nbody {
namespace {

/// Its first bins, near k = 0.02 h/Mpc, are linear.
constexpr Box kLinearBox{.size = 400, .particles = 24, .cells = 48, .refinement = 1, .seed = 3};

Output today(const Parameters& parameters, const Box& box = kLinearBox) {
  return simulate(parameters, box, std::array{0.0}).front();
}

Parameters faint(Parameters parameters) { return parameters.set("A_s", 1e-11).set("output", "mPk"); }

TEST(Nbody, TwoParticlesAttractByNewtonsLaw) {
  Mesh mesh(64);
  constexpr float kApart = 6;
  Particles pair{{.position = {20.3F, 30.6F, 62.2F}, .mass = 1},
                 {.position = {20.3F, 30.6F, 4.2F}, .mass = 1}};
  deposit(pair, 1, mesh);
  mesh.solve_poisson();
  kick_and_drift(pair, mesh, 1, 0);
  EXPECT_NEAR(pair[0].momentum[2] * 4 * std::numbers::pi * kApart * kApart, 1, 0.04);
  for (int axis = 0; axis < 3; ++axis) EXPECT_NEAR(pair[0].momentum[axis], -pair[1].momentum[axis], 1e-6);
}

TEST(Nbody, LargeScalesHaveTheLinearPower) {
  const Solution linear = solve(faint({}));
  const PowerBin bin = today(faint({})).matter.front();
  const double h = linear.derived("h");
  EXPECT_NEAR(bin.power / (linear.power(bin.k * h, 0) * h * h * h), 1, 0.02);
}

TEST(Nbody, LargeScalesHaveTheLinearRatio) {
  // At z = 2 this box's first modes are linear. They are few, so the products' noise is averaged over runs.
  constexpr double kRedshift = 2;
  const Parameters stable{{"output", "mPk"}};
  Parameters decaying = stable;
  decaying.set("f_ddm", 0.5).set("Gamma_ddm_over_H0", 10).set("v_kick_ddm", 0.03);
  const Solution model = solve(decaying), twin = solve(stable);
  double matter_miss = 0, cold_miss = 0, linear_matter = 0, count = 0;
  for (std::uint64_t draw = 0; draw < 6; ++draw) {
    const Box box{.size = 150, .particles = 48, .cells = 96, .refinement = 0.5, .seed = 3, .draw = draw};
    const Output with = simulate(decaying, box, std::array{kRedshift}).front();
    const Output without = simulate(stable, box, std::array{kRedshift}).front();
    for (std::size_t i = 0; with.matter[i].k < 0.11; ++i, ++count) {
      const double k = with.matter[i].k * twin.derived("h");
      const auto linear = [&](Field field) {
        return model.power(k, kRedshift, field) / twin.power(k, kRedshift, field);
      };
      matter_miss += with.matter[i].power / without.matter[i].power - linear(Field::matter);
      cold_miss += with.cold[i].power / without.cold[i].power - linear(Field::cdm_baryons);
      linear_matter += linear(Field::matter);
    }
  }
  EXPECT_LT(linear_matter / count, 0.7);
  EXPECT_NEAR(matter_miss / count, 0, 0.02);
  EXPECT_NEAR(cold_miss / count, 0, 0.02);
}

TEST(Nbody, ProductsWithNoKickChangeNothing) {
  // But for the noise of handing the mass from one set of particles to another.
  constexpr Box kBox{.size = 16, .particles = 48, .cells = 96, .refinement = 0.7, .seed = 3};
  const Output with = today({{"f_ddm", 1}, {"Gamma_ddm_over_H0", 1}, {"v_kick_ddm", 0}}, kBox);
  const Output without = today({}, kBox);
  for (std::size_t i = 0; with.matter[i].k < 2; ++i)
    EXPECT_NEAR(with.matter[i].power / without.matter[i].power, 1, 0.02) << with.matter[i].k;
  EXPECT_NEAR(with.haloes[0].mass / without.haloes[0].mass, 1, 0.03);
}

TEST(Nbody, FindsTheMassOfAnIsothermalSphere) {
  // Its mean density within r is 3 A / r^2, which is 200 at r = 8. It straddles the box's edge.
  constexpr int kCells = 40;
  constexpr double kRadius = 8, kAmplitude = 200 * kRadius * kRadius / 3;
  Mesh total(kCells), cold(kCells);
  const auto offset = [](int i) { return std::min(i, kCells - i); };
  for (int i = 0; i < kCells * kCells * kCells; ++i) {
    const int x = i / (kCells * kCells), y = i / kCells % kCells, z = i % kCells;
    const double r = std::hypot(offset(x), offset(y), offset(z));
    total.row(x, y)[z] = static_cast<float>(kAmplitude * (r == 0 ? 8.9 : 1 / (r * r)));
    cold.row(x, y)[z] = total.row(x, y)[z] / 4;
  }
  const std::vector<Halo> haloes = find_haloes(total, cold, 1, 1.5);
  ASSERT_EQ(haloes.size(), 1U);
  EXPECT_NEAR(haloes[0].mass / (4 * std::numbers::pi * kAmplitude * kRadius), 1, 0.02);
  EXPECT_NEAR(haloes[0].cold / haloes[0].mass, 0.25, 1e-6);
}

TEST(Nbody, RefusesWhatItLacks) {
  EXPECT_THROW(today({{"N_ncdm", 1}, {"m_ncdm", 0.1}}), InputError);
  EXPECT_THROW(today({{"f_ddm", 1}, {"Gamma_ddm_over_H0", 1}, {"v_kick_ddm", 0.5}}), InputError);
}

}  // namespace
}  // namespace darkdecay::nbody
