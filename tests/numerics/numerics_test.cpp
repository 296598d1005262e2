#include <gtest/gtest.h>

#include <atomic>
#include <cmath>
#include <numeric>
#include <thread>

#include "darkdecay/errors.hpp"
#include "numerics/executor.hpp"
#include "numerics/graded_grid.hpp"
#include "numerics/lagrange.hpp"
#include "numerics/quadrature.hpp"
#include "numerics/ragged_rows.hpp"
#include "numerics/remainder.hpp"
#include "numerics/runge_kutta.hpp"
#include "numerics/simd_math.hpp"
#include "numerics/simd_transpose.hpp"
#include "numerics/smooth_step.hpp"
#include "numerics/spline.hpp"
#include "projection/bessel_table.hpp"

namespace darkdecay {
namespace {

TEST(Remainder, IsTheErrorOfTheInterpolationFromSlowWavesToTheShortest) {
  std::vector<double> nodes(60);
  for (std::size_t i = 0; i < nodes.size(); ++i)
    nodes[i] = static_cast<double>(i) * (1 + 1e-3 * static_cast<double>(i));
  const Lagrange<8> polynomial(nodes);
  const auto remainders = midpoint_remainders<8>(nodes);
  ASSERT_EQ(remainders.size(), nodes.size() - 1);
  for (const double frequency : {0.4, 1.0, 2.0, 2.9}) {
    const auto wave = [&](std::size_t i) { return std::cos(frequency * nodes[i]); };
    double error = 0, estimate = 0;
    for (std::size_t i = 10; i < 50; ++i) {
      const double middle = (nodes[i] + nodes[i + 1]) / 2;
      error = std::max(error, std::abs(polynomial.value(middle).apply(wave) - std::cos(frequency * middle)));
      estimate = std::max(estimate, std::abs(remainders[i].apply(wave)));
    }
    EXPECT_NEAR(std::log(estimate / error), 0, std::log(1.7)) << frequency;
  }
}

TEST(SmoothStep, NeverPassesOne) {
  for (int i = 1; i < 1000; ++i) ASSERT_LE(smooth_step(1 - 1e-7 * i, 0, 1), 1) << i;
}

TEST(Interpolation, IsExactOnPolynomialsOfItsDegree) {
  const std::vector<double> x{0, 0.3, 0.7, 1.2, 1.6, 2.3, 3, 3.5};
  std::vector<double> cubic(x.size());
  std::ranges::transform(x, cubic.begin(), [](double t) { return t * t * t - t; });
  const Spline spline(x, cubic);
  const Lagrange<6> lagrange(x);
  const auto quintic = [&](std::size_t i) { return std::pow(x[i], 5); };
  for (const double t : {0.1, 1.4, 3.4}) {
    EXPECT_NEAR(spline(t), t * t * t - t, 1e-12);
    EXPECT_NEAR(spline.derivative(t), 3 * t * t - 1, 1e-12);
    EXPECT_NEAR(lagrange.value(t).apply(quintic), std::pow(t, 5), 1e-11);
    EXPECT_NEAR(lagrange.derivative(t).apply(quintic), 5 * std::pow(t, 4), 1e-10);
  }
}

TEST(Quadrature, GaussLegendreIsExactToDegreeTwoNLessOne) {
  const Quadrature rule = gauss_legendre(7, 0, 2);
  double sum = 0;
  for (int i = 0; i < 7; ++i) sum += rule.weights[i] * std::pow(rule.nodes[i], 13);
  EXPECT_NEAR(sum, std::pow(2, 14) / 14, 1e-9);
}

TEST(Quadrature, TheTrapezoidRuleOnAGradedGridHasTheInverseDensityForWeights) {
  const auto density = [](double x) { return 3 + 8 / (1 + x * x); };
  double sum = 0;
  for (const double x : graded_grid(7, -7, density)) sum += std::exp(-x * x) / density(x);
  EXPECT_NEAR(sum, std::sqrt(M_PI), 1e-6);
}

/// The errors at t = 4, and of the dense output a little before, of a wave whose phase is t + chirp t^2.
std::pair<double, double> oscillator_errors(int steps, double chirp, double stiffness) {
  RungeKutta stepper(2);
  stepper.state()[0] = 1.0;
  const double h = 4.0 / steps;
  for (int i = 0; i < steps; ++i) {
    stepper.step<Lanes>(h, stiffness / h, 2, [&](int time, const Lanes* y, Lanes* dy) {
      const double frequency = 1 + 2 * chirp * h * (i + RungeKutta::kTimes[time]);
      dy[0] = frequency * y[1];
      dy[1] = -frequency * y[0];
    });
  }
  std::array<Lanes, 2> inside;
  stepper.interpolate<Lanes>(0.4, h, std::array{RungeKutta::Range(0, 2)}, inside.data());
  const auto error = [&](const Lanes* y, double t) {
    const double phase = t + chirp * t * t;
    return std::hypot(y[0][0] - std::cos(phase), y[1][0] + std::sin(phase));
  };
  return {error(stepper.state(), 4), error(inside.data(), 4 - 0.6 * h)};
}

TEST(RungeKutta, ConvergesAtFifthOrderAndOnSteadyWavesAtSixth) {
  const auto order = [](double chirp, double stiffness) {
    const auto coarse = oscillator_errors(80, chirp, stiffness),
               fine = oscillator_errors(160, chirp, stiffness);
    return std::pair(std::log2(coarse.first / fine.first), std::log2(coarse.second / fine.second));
  };
  EXPECT_NEAR(order(0, 0).first, 6, 0.2);
  EXPECT_NEAR(order(0.2, 5).first, 5, 0.2);
  EXPECT_NEAR(order(0.2, 5).second, 5, 0.3);
}

TEST(RungeKutta, DampsEveryDecayUpToItsStiffness) {
  for (double stiffness = 0.5; stiffness <= RungeKutta::kStabilityLimit; stiffness += 0.1) {
    Lanes rates;
    for (int lane = 0; lane < kLanes; ++lane) rates[lane] = stiffness * (lane + 1) / kLanes;
    RungeKutta stepper(1);
    stepper.state()[0] = 1.0;
    stepper.step<Lanes>(1, stiffness, 1, [&](int, const Lanes* y, Lanes* dy) { dy[0] = -rates * y[0]; });
    for (int lane = 0; lane < kLanes; ++lane) EXPECT_LT(std::abs(stepper.state()[0][lane]), 1) << rates[lane];
  }
}

TEST(RungeKutta, GoesOnAfterAPauseAsIfThereWereNone) {
  const auto end = [](bool pauses) {
    RungeKutta stepper(5);
    stepper.state()[0] = 1.0;
    for (int i = 0; i < 4; ++i) {
      // The rate jumps between the steps, so a slope that was not kept would show.
      stepper.step<Lanes>(0.1, 0, 2, [&](int, const Lanes* y, Lanes* dy) {
        dy[0] = (1.0 + i) * y[1];
        dy[1] = -y[0];
      });
      if (!pauses) continue;
      stepper.pause(2);
      stepper.resume(2);
    }
    return std::pair(stepper.state()[0][0], stepper.state()[1][0]);
  };
  EXPECT_EQ(end(true), end(false));
}

TEST(Lanes, TransposeAndSumRowsOnEveryInstructionSet) {
  for (int set = 0; set <= static_cast<int>(best_instruction_set()); ++set) {
    std::array<Lanes, kLanes> square, turned;
    Lanes sums;
    for (int i = 0; i < kLanes * kLanes; ++i) square[i / kLanes][i % kLanes] = std::sin(i);
    with_instruction_set(static_cast<InstructionSet>(set), [&]<class Isa>(Isa) {
      std::array<Doubles<Isa>, kLanes> rows;
      for (int i = 0; i < kLanes; ++i) rows[i] = Doubles<Isa>(square[i]);
      auto spoilt = rows;
      sums_of(spoilt).store(sums.data());
      transpose(rows);
      for (int i = 0; i < kLanes; ++i) rows[i].store(turned[i].data());
    });
    for (int i = 0; i < kLanes; ++i) {
      EXPECT_EQ(sums[i], square[i].sum()) << set;
      for (int j = 0; j < kLanes; ++j) EXPECT_EQ(turned[i][j], square[j][i]) << set;
    }
  }
}

TEST(Lanes, ExponentialsMatchTheScalarOnes) {
  const std::array<double, kLanes> x{-299, -17.3, -0.35, -1e-12, 0, 0.34, 1, 690};
  const Lanes whole = exp(Lanes::load(x.data())), excess = expm1(Lanes::load(x.data()));
  for (int i = 0; i < kLanes; ++i) {
    EXPECT_NEAR(whole[i], std::exp(x[i]), 1e-13 * std::exp(x[i]));
    EXPECT_NEAR(excess[i], std::expm1(x[i]), 1e-13 * std::abs(std::expm1(x[i])));
  }
  EXPECT_NEAR(exp(Lanes(-1e9))[0], 0, 1e-100);
}

TEST(Lanes, LogarithmAndRootMatchTheScalarOnes) {
  const std::array<double, kLanes> x{1e-200, 3e-9, 0.7, 0.71, 1, 1.42, 977, 4e80};
  const Lanes logarithm = log(Lanes::load(x.data())), root = sqrt(Lanes::load(x.data()));
  for (int i = 0; i < kLanes; ++i) {
    EXPECT_NEAR(logarithm[i], std::log(x[i]), 1e-10);
    EXPECT_EQ(root[i], std::sqrt(x[i]));
  }
}

TEST(Executor, RunsEachTaskOfNestedLoopsOnce) {
  const Executor executor(3);
  std::vector<std::atomic<int>> runs(600);
  executor.for_each(
      20, [&](std::size_t i) { executor.for_each(30, [&](std::size_t j) { ++runs[30 * i + j]; }); });
  EXPECT_TRUE(std::ranges::all_of(runs, [](const auto& count) { return count == 1; }));
}

TEST(Executor, PreparesEachFurtherThreadBeforeItsTasks) {
  static thread_local bool prepared = false;
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<int> starts = 0;
  {
    const Executor executor(3, InstructionSet::portable, {}, [&] {
      prepared = true;
      ++starts;
    });
    executor.for_each(200, [&](std::size_t) { EXPECT_EQ(prepared, std::this_thread::get_id() != caller); });
  }
  EXPECT_EQ(starts, 2);
}

TEST(Executor, RethrowsTheErrorOfTheLowestTaskAndStopsWhenAsked) {
  try {
    Executor(3).for_each(50, [](std::size_t i) {
      if (i >= 7) throw ComputationError(std::to_string(i));
    });
    FAIL() << "no error";
  } catch (const ComputationError& error) {
    EXPECT_STREQ(error.what(), "7");
  }
  EXPECT_THROW(Executor(1, InstructionSet::portable, [] { return true; }).for_each(1, [](std::size_t) {}),
               Cancelled);
}

TEST(RaggedRows, CountAsZeroPastTheirEnds) {
  const std::vector<std::size_t> lengths{4, 3, 1, 2, 0};
  RaggedRows rows(2, lengths.size(),
                  [&](int kind, std::size_t node) { return kind == 0 ? 5 : lengths[node]; });
  for (std::size_t node = 0; node < lengths.size(); ++node) {
    std::ranges::fill(rows.row(0, node), Lanes(-1.0));
    std::ranges::fill(rows.row(1, node), Lanes(1.0));
  }
  const auto sums = [&](std::size_t first) {
    std::vector<Lanes> out(4, -1.0);
    rows.combine<Lanes>(1, Stencil<3>{first, {1, 10, 100}}, out);
    return std::vector{out[0][0], out[1][1], out[2][2], out[3][kLanes - 1]};
  };
  EXPECT_EQ(sums(1), (std::vector<double>{111, 101, 1, 0}));
  EXPECT_EQ(sums(2), (std::vector<double>{11, 10, 0, 0}));
}

#ifdef __cpp_lib_math_special_functions
TEST(BesselTable, GivesTheFunctionsBetweenItsRows) {
  const std::vector<int> multipoles{2, 3, 10, 57, 400};
  const BesselTable table(multipoles, 900, Executor());
  for (const double x : {0.01, 0.9, 4.4, 11.3, 60.2, 391.5, 407.7, 880.1}) {
    const auto first = static_cast<std::size_t>(x / BesselTable::kSpacing);
    Lanes sum = 0.0;
    for (int n = 0; n < BesselTable::kTaps; ++n) {
      sum += table.taps<Lanes>(x / BesselTable::kSpacing - first, n / kLanes)[n % kLanes] *
             table.at(first + n, 0);
    }
    for (std::size_t i = 0; i < multipoles.size(); ++i) {
      const int l = multipoles[i];
      const double envelope = std::pow(std::max<double>(x - 10, l), -3),
                   exact = x < l / 2.0 && l > 10 ? 0 : std::sph_bessel(l, x);
      EXPECT_NEAR(sum[i], exact / (x * x), 5e-5 * envelope) << "l = " << l << ", x = " << x;
    }
  }
}
#endif

}  // namespace
}  // namespace darkdecay
