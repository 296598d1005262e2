// The three ways to convolve, each against direct quadrature; and the whole method against the direct one.
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <functional>

#include "darkdecay/darkdecay.hpp"
#include "decay/kinematics.hpp"
#include "methods/iterative/fourier_convolution.hpp"
#include "methods/iterative/timeline.hpp"
#include "numerics/sine_integral.hpp"

namespace darkdecay {
namespace {

using Source = std::function<Sources<double>(double)>;

/// Gauss-Legendre on panels no wider than `width`.
template <class Integrand>
auto integrate(double from, double to, double width, Integrand integrand) {
  static const Quadrature rule = gauss_legendre(12, 0, 1);
  const int panels = 1 + static_cast<int>((to - from) / width);
  const double step = (to - from) / panels;
  decltype(integrand(from)) sum = 0;
  for (int panel = 0; panel < panels; ++panel) {
    for (std::size_t i = 0; i < rule.nodes.size(); ++i)
      sum += step * rule.weights[i] * integrand(from + step * (panel + rule.nodes[i]));
  }
  return sum;
}

/// j_l'' and j_l. Near the origin they come from the integral over directions, and past it from Bessel's
/// equation, so they share no code with the solver's.
Sources<double> kernel(int l, double x) {
  if (x < 2) {
    const auto wave = [&](double mu) {
      return l == 1 ? mu * std::sin(mu * x) : (l == 0 ? 1 : (1 - 3 * mu * mu) / 2) * std::cos(mu * x);
    };
    return {integrate(0, 1, 2, [&](double mu) { return -mu * mu * wave(mu); }), integrate(0, 1, 2, wave)};
  }
  std::array<double, 4> j{std::cos(x) / x, std::sin(x) / x};  // From l = -1.
  for (int n = 0; n < 2; ++n) j[n + 2] = (2 * n + 1) / x * j[n + 1] - j[n];
  const double slope = j[l] - (l + 1) / x * j[l + 1];
  return {-2 / x * slope - (1 - l * (l + 1) / (x * x)) * j[l + 1], j[l + 1]};
}

double by_quadrature(const Source& source, int l, double xi, double width) {
  return integrate(0, xi, std::min(width, 4.0), [&](double x) {
    const Sources<double> g = source(x), j = kernel(l, xi - x);
    return g.a * j.a + g.b * j.b;
  });
}

SourcesAndSlopes with_slopes(const Source& source, double xi, double scale) {
  const double step = 1e-5 * scale;
  const Sources<double> above = source(xi + step), below = source(xi - step);
  return {source(xi), {(above.a - below.a) / (2 * step), (above.b - below.b) / (2 * step)}};
}

/// As for a product in the matter era: it slows down, and its source steepens towards a pole.
Source steepening(double length, double eta_share) {
  return [=](double xi) {
    return Sources<double>{std::pow(1.25 - xi / length, -3), eta_share * std::cos(3 * xi / length)};
  };
}

TEST(SineIntegrals, MatchQuadratureOnBothSidesOfTheSwitch) {
  for (const double x : {1e-3, 0.7, 5.0, 19.9, 20.1, 300.0}) {
    EXPECT_NEAR(sine_integral(-x), -integrate(0, x, 1, [](double t) { return std::sin(t) / t; }), 3e-9) << x;
    EXPECT_NEAR(sine_integrals(x).cin, integrate(0, x, 1, [](double t) { return (1 - std::cos(t)) / t; }),
                3e-9)
        << x;
  }
}

TEST(Convolution, KernelTransformsMatchQuadrature) {
  for (const double length : {0.01, 1.3, 40.0}) {
    for (const double omega : {0.0, 0.4, 1.0, 7.9, 8.1, 60.0}) {
      const auto transforms = kernel_transforms(omega, length);
      for (int l = 0; l < kMultipoles; ++l) {
        const auto expected = [&](double Sources<double>::*part) {
          return integrate(0, length, 4 / (1 + omega),
                           [&](double x) { return kernel(l, x).*part * std::polar(1.0, omega * x); });
        };
        EXPECT_LT(std::abs(transforms[l].a - expected(&Sources<double>::a)), 3e-6) << length << ' ' << omega;
        EXPECT_LT(std::abs(transforms[l].b - expected(&Sources<double>::b)), 1e-8) << length << ' ' << omega;
      }
    }
  }
}

TEST(Convolution, CubicMatchesQuadrature) {
  for (const double length : {0.001, 0.9, 7.0, 200.0}) {
    const Cubic cubic({{1, -2}, {3 / length, 1 / length}}, {{4, 1}, {-2 / length, 5 / length}}, length);
    EXPECT_NEAR(cubic.at(length).a, 4, 1e-12);
    for (int l = 0; l < kMultipoles; ++l) {
      EXPECT_NEAR(cubic.convolved(length)[l],
                  by_quadrature([&](double xi) { return cubic.at(xi); }, l, length, length),
                  1e-8 * std::min(length, 1.0));
    }
  }
}

TEST(Convolution, SeriesMatchesQuadratureUpToOne) {
  constexpr double kWavenumber = 0.3;
  const Source source = steepening(1, 5);
  for (const double xi : {0.01, 0.5, 1.0}) {
    SeriesConvolution<double> series;
    const Quadrature rule = gauss_legendre(30, 0, xi);
    for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
      const Sources<double> g = source(rule.nodes[i]);
      series.add(rule.nodes[i] / kWavenumber, {rule.weights[i] * g.a, rule.weights[i] * g.b});
    }
    for (int l = 0; l < kMultipoles; ++l) {
      const double expected = by_quadrature(source, l, xi, 0.1);
      EXPECT_NEAR(series.at(xi / kWavenumber, kWavenumber)[l], expected, 2e-6 * std::abs(expected)) << xi;
    }
  }
}

TEST(Convolution, SmallScaleErrorFallsAsTheSquareOfTheWavelength) {
  for (const double length : {100.0, 400.0, 1600.0}) {
    const Source source = steepening(length, 0);
    for (const double xi : {0.03 * length, 0.6 * length, length}) {
      const SourcesAndSlopes now = with_slopes(source, xi, length);
      const auto approximate = small_scale_convolution(with_slopes(source, 0, length), now, xi);
      const double curvature = 4 / 3. * now.slope.a * now.slope.a / now.value.a;
      for (int l = 0; l < kMultipoles; ++l) {
        // The first term left out is pi/2 times the curvature for l = 0, and pi/4 times it for l = 2.
        EXPECT_NEAR(approximate[l], by_quadrature(source, l, xi, length), 2.5 * curvature) << l << ' ' << xi;
      }
    }
  }
}

/// For the tests that need FINUFFT.
class Iterative : public testing::Test {
 protected:
#ifdef DARKDECAY_WITHOUT_FINUFFT
  void SetUp() override { GTEST_SKIP() << "the build found no FINUFFT"; }
#endif

  static Solution run(const std::string& method, const Parameters& changes = {}) {
    Parameters parameters{{"output", "mPk"},     {"P_k_max_1/Mpc", 2},       {"z_pk", "0,1.5"},
                          {"f_ddm", 0.3},        {"Gamma_ddm_over_H0", 3.0}, {"v_kick_ddm", 0.01},
                          {"ddm_method", method}};
    for (const Parameters::Entry& entry : changes.entries()) parameters.set(entry.key, entry.value);
    return solve(parameters);
  }

  static double difference(const Solution& first, const Solution& second) {
    double greatest = 0;
    for (int i = 0; i <= 150; ++i) {
      const double k = 2 * std::exp(-0.05 * i);
      for (const double z : {0.0, 1.5})
        greatest = std::max(greatest, std::abs(first.power(k, z) / second.power(k, z) - 1));
    }
    return greatest;
  }
};

TEST_F(Iterative, NufftConvolutionConvergesToQuadrature) {
  const Finufft library;
  FourierConvolution convolve(library);
  for (const double length : {0.02, 1.5, 30.0, 700.0}) {
    const Source source = steepening(length, 5);
    const std::vector<double> xi{0.1 * length, 0.5 * length, 0.93 * length, length};
    for (const auto& [harmonics, tolerance] : {std::pair{63, 1e-3}, {511, 3e-6}}) {
      const FourierGrid grid(harmonics);
      SampledSources sampled{length, with_slopes(source, 0, length), with_slopes(source, length, length), {}};
      for (const double node : grid.rule.nodes) sampled.at_nodes.push_back(source(node * length));
      const auto result = convolve(grid, sampled, xi);
      const double size = std::abs(result.back()[0]) + std::abs(result.back()[1]);
      for (std::size_t i = 0; i < xi.size(); ++i) {
        for (int l = 0; l < kMultipoles; ++l) {
          EXPECT_NEAR(result[i][l], by_quadrature(source, l, xi[i], length / 20), tolerance * size)
              << "xi_0 " << length << ", xi " << xi[i] << ", l " << l;
        }
      }
    }
  }
}

TEST_F(Iterative, ConvergesToTheDirectMethod) {
  const Solution direct = run("direct"), converged = run("iterative");
  EXPECT_LT(difference(converged, direct), 1e-3);
  EXPECT_GE(converged.derived("N_iter_ddm"), 3);
  double previous = HUGE_VAL;
  for (const int iterations : {0, 1, 2}) {
    const Solution partial = run("iterative", {{"N_iter_ddm", iterations}});
    EXPECT_EQ(partial.derived("N_iter_ddm"), iterations);
    const double error = difference(partial, converged);
    EXPECT_LT(error, previous / 3);
    previous = error;
  }
}

TEST_F(Iterative, EachSwitchActsAndKeepsTheAnswer) {
  const Parameters once{{"N_iter_ddm", 1}, {"v_kick_ddm", 0.05}};
  const Solution plain = run("iterative", once);
  for (const auto& [key, value] : {std::pair{"ddm_small_xi_series", "no"},
                                   {"ddm_small_scale_approximation", "no"},
                                   {"ddm_qbin_scheme", "hybrid"},
                                   {"N_q_ddm_bg", "4000"}}) {
    const double change = difference(run("iterative", Parameters(once).set(key, value)), plain);
    EXPECT_GT(change, 0) << key;
    EXPECT_LT(change, 1e-3) << key;
  }
}

TEST_F(Iterative, DampedGuessStartsNearerOnSmallScales) {
  const Parameters coarse{{"N_q_ddm", 30}};
  const double converged = run("iterative", coarse).power(2, 0);
  const auto error = [&](bool damped) {
    const Parameters once = Parameters(coarse).set("N_iter_ddm", 1).set("ddm_damped_guess", damped);
    return std::abs(run("iterative", once).power(2, 0) - converged);
  };
  EXPECT_LT(error(true), error(false) / 3);
}

TEST_F(Iterative, ColdProductsAreCdm) {
  const Solution cold = run("iterative", {{"v_kick_ddm", 0}, {"f_ddm", 1}});
  EXPECT_LT(difference(cold, run("direct", {{"f_ddm", 0}})), 2e-4);
}

TEST_F(Iterative, SaysSoIfItDoesNotConverge) {
  try {
    run("iterative", {{"N_iter_max_ddm", 1}});
    FAIL() << "no error";
  } catch (const ComputationError& error) {
    EXPECT_NE(std::string(error.what()).find("N_iter_max_ddm"), std::string::npos);
  }
}

TEST(IterativeInput, EqualMassesAreOneLine) {
  const auto lines = distinct_lines({.product_count = 2, .lines = two_body_lines(0.4, 0.4)});
  ASSERT_EQ(lines.size(), 1);
  EXPECT_EQ(lines[0].multiplicities, (std::vector<double>{1, 1}));
  EXPECT_EQ(distinct_lines({.product_count = 2, .lines = two_body_lines(0.4, 0.3)}).size(), 2);
}

TEST(IterativeInput, OtherMethodsWarnOfItsKeys) {
  for (const auto& [key, value] : {std::pair{"N_iter_ddm", "2"},
                                   {"tol_iter_ddm", "1e-4"},
                                   {"N_iter_max_ddm", "9"},
                                   {"N_q_ddm_bg", "1000"},
                                   {"ddm_qbin_scheme", "hybrid"},
                                   {"ddm_damped_guess", "yes"},
                                   {"ddm_small_xi_series", "no"},
                                   {"ddm_small_scale_approximation", "no"}}) {
    const Solution solution = solve({{"f_ddm", 0.1}, {"Gamma_ddm", 1e-3}, {"v_kick_ddm", 0.1}, {key, value}});
    EXPECT_EQ(std::ranges::count_if(solution.warnings(),
                                    [&key = key](const std::string& warning) {
                                      return warning.find(key) != std::string::npos;
                                    }),
              1)
        << key;
  }
}

TEST(IterativeInput, MissingLibraryNamesTheKey) {
  const char* chosen = std::getenv("DARKDECAY_FINUFFT");
  const std::string before = chosen != nullptr ? chosen : "";
  setenv("DARKDECAY_FINUFFT", "no/such/library.so", 1);
  try {
    const Finufft library;
    ADD_FAILURE() << "no error";
  } catch (const InputError& error) {
    EXPECT_TRUE(std::string(error.what()).starts_with("ddm_method = iterative needs the FINUFFT library"));
  }
  setenv("DARKDECAY_FINUFFT", before.c_str(), 1);
}

}  // namespace
}  // namespace darkdecay
