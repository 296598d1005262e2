#include "projection/lensing.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/quadrature.hpp"
#include "plan/multipole_range.hpp"
#include "projection/lensing_tails.hpp"
#include "projection/wigner.hpp"

namespace darkdecay {
namespace {

using std::numbers::pi;

/// Spectra with the CMB's features: acoustic peaks, damping, and a reionisation bump in E.
AngularSpectra toy_spectra(int l_unlensed, int l_potential, double damping_scale = 1400) {
  AngularSpectra cl;
  cl.tt = cl.ee = cl.te = std::vector<double>(l_unlensed + 1);
  cl.pp.resize(l_potential + 1);
  for (int l = 2; l <= l_unlensed; ++l) {
    const double envelope = 1e-9 * std::exp(-std::pow(l / damping_scale, 1.4) * 1.6) / (l * (l + 1.0));
    const double phase = pi * l / 300, quadrupole = l * l / (l * l + 4e5);
    cl.tt[l] = envelope * (1 + 0.4 * std::cos(2 * phase));
    cl.ee[l] =
        envelope * (0.05 * quadrupole * (1 - 0.7 * std::cos(2 * phase)) + 4e-5 * std::exp(-l * l / 60.0));
    cl.te[l] = envelope * 0.1 * quadrupole * (std::sin(2 * phase) - 0.3);
  }
  for (int l = 2; l <= l_potential; ++l) {
    cl.pp[l] = 1.6e-6 * l / (l + 20.0) * std::pow(1 + l / 120.0, -1.6) / std::pow(l * (l + 1.0), 2);
  }
  return cl;
}

/// d^l_mn for l = 0 to l_last, from the recurrence of the Jacobi polynomials P_k^(m - n, m + n).
class JacobiWigner {
 public:
  JacobiWigner(int m, int n, int l_last) : m_(m), a_(m - n), b_(m + n), norm_(l_last + 1), d_(l_last + 1) {
    for (int l = m; l <= l_last; ++l) {
      norm_[l] = std::exp((std::lgamma(l + m + 1) + std::lgamma(l - m + 1) - std::lgamma(l + n + 1) -
                           std::lgamma(l - n + 1)) /
                          2);
    }
  }

  const double* at(double x) {
    const double a = a_, b = b_, *norm = norm_.data();
    double *d = d_.data(), previous = 0, p = std::pow((1 - x) / 2, a / 2) * std::pow((1 + x) / 2, b / 2);
    for (int k = 0, end = static_cast<int>(d_.size()) - m_; k < end; ++k) {
      d[k + m_] = norm[k + m_] * p;
      const double s = 2 * k + a + b;
      const double next = k == 0 ? (a - b + (a + b + 2) * x) / 2 * p
                                 : ((s + 1) * ((s + 2) * s * x + a * a - b * b) * p -
                                    2 * (k + a) * (k + b) * (s + 2) * previous) /
                                       (2 * (k + 1) * (k + a + b + 1) * s);
      previous = p;
      p = next;
    }
    return d;
  }

 private:
  int m_, a_, b_;
  std::vector<double> norm_, d_;
};

TEST(Wigner, AllFamiliesFollowFromOneAtAnyAngle) {
  const std::vector<int> multipoles{2, 3, 4, 5, 30, 200, 1000, 4000};
  const std::array<std::pair<int, int>, kWignerFamilies> indices{
      {{0, 0}, {2, 2}, {2, -2}, {2, 0}, {1, 1}, {1, -1}, {3, 1}, {3, -1}, {3, -3}, {4, -4}}};
  const std::array<double, kLanes> angles{1.5e-4, 4e-4, 1e-3, 0.01, 0.07, 1, 3, 3.13};
  Lanes cosines;
  for (int lane = 0; lane < kLanes; ++lane) cosines[lane] = std::cos(angles[lane]);
  // The portable path has no fused operations, and so rounds worst.
  std::vector<Lanes> table(multipoles.size() * kWignerFamilies);
  WignerFunctions(multipoles).tabulate(cosines, multipoles.size(), table.data(), InstructionSet::portable);
  for (int family = 0; family < kWignerFamilies; ++family) {
    JacobiWigner direct(indices[family].first, indices[family].second, multipoles.back());
    for (int lane = 0; lane < kLanes; ++lane) {
      const double* expected = direct.at(cosines[lane]);
      for (std::size_t j = 0; j < multipoles.size(); ++j) {
        EXPECT_NEAR(table[j * kWignerFamilies + family][lane], expected[multipoles[j]], 1e-9)
            << family << ' ' << angles[lane] << ' ' << multipoles[j];
      }
    }
  }
}

/// Challinor and Lewis's sums as they print them, with every multipole at every angle of one Gauss rule.
AngularSpectra lens_directly(const AngularSpectra& cl, int l_max) {
  const int last = static_cast<int>(cl.tt.size()) - 1;
  std::vector<JacobiWigner> w;
  for (const auto& [m, n] : {std::pair{0, 0},
                             {1, 1},
                             {1, -1},
                             {2, 0},
                             {2, 2},
                             {2, -2},
                             {3, 1},
                             {3, -1},
                             {3, -3},
                             {4, 0},
                             {4, -2},
                             {4, -4}}) {
    w.emplace_back(m, n, last);
  }
  AngularSpectra lensed;
  lensed.tt = lensed.ee = lensed.te = lensed.bb = std::vector<double>(l_max + 1);
  const Quadrature rule = gauss_legendre(last + l_max / 2);
  for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
    const auto d = [&](int index) { return w[index].at(rule.nodes[i]); };
    const double *d00 = d(0), *d11 = d(1), *d1m1 = d(2), *d20 = d(3), *d22 = d(4), *d2m2 = d(5), *d31 = d(6),
                 *d3m1 = d(7), *d3m3 = d(8), *d40 = d(9), *d4m2 = d(10), *d4m4 = d(11);
    double s2 = 0, g = 0, t = 0, plus = 0, minus = 0, cross = 0;
    for (int l = 2; l <= last; ++l) {
      const double power = (2 * l + 1) / (4 * pi) * l * (l + 1) * cl.pp[l];
      s2 += power * (1 - d11[l]);
      g += power * d1m1[l];
    }
    for (int l = 2; l <= last; ++l) {
      const double x = l * (l + 1.0), modes = (2 * l + 1) / (4 * pi);
      const double x000 = std::exp(-x * s2 / 4), x022 = x000 * (1 + s2);
      const double x000p = -x / 4 * x000, x022p = (1 - x / 4) * x022;
      const double x121 = -std::sqrt(x - 2) / 2 * x000, x132 = -std::sqrt(x - 6) / 2 * x000;
      const double x220 = std::sqrt(x * (x - 2)) / 4 * x000, x242 = std::sqrt((x - 6) * (x - 12)) / 4 * x000;
      t += modes * cl.tt[l] *
           (x000 * x000 * d00[l] + 8 / x * g * x000p * x000p * d1m1[l] +
            g * g * (x000p * x000p * d00[l] + x220 * x220 * d2m2[l]));
      plus += modes * cl.ee[l] *
              (x022 * x022 * d22[l] + 2 * g * x132 * x121 * d31[l] +
               g * g * (x022p * x022p * d22[l] + x242 * x220 * d40[l]));
      minus += modes * cl.ee[l] *
               (x022 * x022 * d2m2[l] + g * (x121 * x121 * d1m1[l] + x132 * x132 * d3m3[l]) +
                g * g / 2 * (2 * x022p * x022p * d2m2[l] + x220 * x220 * d00[l] + x242 * x242 * d4m4[l]));
      cross += modes * cl.te[l] *
               (x022 * x000 * d20[l] + 2 * g * x000p / std::sqrt(x) * (x121 * d11[l] + x132 * d3m1[l]) +
                g * g / 2 * ((2 * x022p * x000p + x220 * x220) * d20[l] + x220 * x242 * d4m2[l]));
    }
    const double weight = 2 * pi * rule.weights[i];
    for (int l = 2; l <= l_max; ++l) {
      lensed.tt[l] += weight * t * d00[l];
      lensed.te[l] += weight * cross * d20[l];
      lensed.ee[l] += weight * (plus * d22[l] + minus * d2m2[l]) / 2;
      lensed.bb[l] += weight * (plus * d22[l] - minus * d2m2[l]) / 2;
    }
  }
  return lensed;
}

struct Errors {
  double main = 0;  ///< The largest in TT, EE and TE.
  double bb = 0;
};

Errors largest_errors(const AngularSpectra& cl, const AngularSpectra& reference) {
  Errors errors;
  const auto include = [](double& largest, double error) {
    largest = std::isnan(error) ? INFINITY : std::max(largest, std::abs(error));
  };
  for (std::size_t l = 2; l < cl.tt.size(); ++l) {
    include(errors.main, cl.tt[l] / reference.tt[l] - 1);
    include(errors.main, cl.ee[l] / reference.ee[l] - 1);
    include(errors.main, (cl.te[l] - reference.te[l]) / std::sqrt(reference.tt[l] * reference.ee[l]));
    include(errors.bb, cl.bb[l] / reference.bb[l] - 1);
  }
  return errors;
}

TEST(Lensing, AgreesWithTheDirectSum) {
  // Spectra that end by l = 1500 keep the direct sum short; stronger lenses keep its second order large.
  constexpr int kLast = 1500, kLMax = 900;
  AngularSpectra cl = toy_spectra(kLast, kLast);
  for (int l = 2; l <= kLast; ++l) {
    const double taper = std::exp(-std::pow(l / 900.0, 6));
    for (auto* spectrum : {&cl.tt, &cl.ee, &cl.te}) (*spectrum)[l] *= taper;
    cl.pp[l] *= 6 * taper;
  }
  const AngularSpectra direct = lens_directly(cl, kLMax);
  const Executor executor;
  EXPECT_GT(largest_errors(
                lens(toy_spectra(kLast, kLast), kLMax, precision_for(Accuracy::standard), executor), direct)
                .main,
            0.1);
  const Errors standard =
      largest_errors(lens(cl, kLMax, precision_for(Accuracy::standard), executor), direct);
  EXPECT_LT(standard.main, 1e-4);
  EXPECT_LT(standard.bb, 3e-3);
  const Errors high = largest_errors(lens(cl, kLMax, precision_for(Accuracy::high), executor), direct);
  EXPECT_LT(high.main, 1e-5);
  EXPECT_LT(high.bb, 1e-4);
}

TEST(Lensing, MarginsAndTailsStandInForTheMultipolesBeyond) {
  const Executor executor(2);
  const AngularSpectra converged =
      lens(toy_spectra(16000, 30000), 10000, precision_for(Accuracy::high), executor);
  for (const int l_max : {2, 100, 1000, 1900, 2500, 3000, 10000}) {
    Request request;
    request.lensed = true;
    request.l_max = l_max;
    const AngularSpectra cl = toy_spectra(unlensed_l_max(request, 1), potential_l_max(request, 1));
    const Errors errors =
        largest_errors(lens(cl, l_max, precision_for(Accuracy::standard), executor), converged);
    EXPECT_LT(errors.main, 3e-4) << l_max;
    EXPECT_LT(errors.bb, 5e-3) << l_max;
  }
}

TEST(Lensing, ConservesTheVariance) {
  AngularSpectra cl = toy_spectra(5000, 4000, 900);
  for (int l = 2; l <= 4000; ++l) cl.pp[l] *= std::exp(-std::pow(l / 800.0, 4));
  const AngularSpectra lensed = lens(cl, 5000, precision_for(Accuracy::standard), Executor());
  double moved = 0, temperature_gain = 0, b_modes = 0, e_mode_gain = 0;
  for (int l = 2; l <= 5000; ++l) {
    moved += (2 * l + 1) * std::abs(lensed.tt[l] - cl.tt[l]);
    temperature_gain += (2 * l + 1) * (lensed.tt[l] - cl.tt[l]);
    b_modes += (2 * l + 1) * lensed.bb[l];
    e_mode_gain += (2 * l + 1) * (lensed.ee[l] - cl.ee[l]);
  }
  EXPECT_LT(std::abs(temperature_gain), 1e-3 * moved);
  EXPECT_NEAR(b_modes / e_mode_gain, -1, 1e-3);
}

TEST(Lensing, NoPotentialChangesNothing) {
  AngularSpectra cl = toy_spectra(2500, 4000);
  std::ranges::fill(cl.pp, 0);
  const AngularSpectra lensed = lens(cl, 2000, precision_for(Accuracy::standard), Executor());
  for (int l = 2; l <= 2000; ++l) {
    ASSERT_EQ(lensed.tt[l], cl.tt[l]);
    ASSERT_EQ(lensed.ee[l], cl.ee[l]);
    ASSERT_EQ(lensed.bb[l], 0);
  }
}

TEST(Lensing, BModesOfFaintLensesAreProportionalToTheirPower) {
  const auto b_modes = [](double power) {
    AngularSpectra cl = toy_spectra(3500, 4000);
    for (double& value : cl.pp) value *= power;
    return lens(cl, 2500, precision_for(Accuracy::standard), Executor()).bb;
  };
  const std::vector<double> weak = b_modes(1e-4), faint = b_modes(1e-7);
  double worst = 0;
  for (int l = 2; l <= 2500; ++l) worst = std::max(worst, std::abs(1e3 * faint[l] / weak[l] - 1));
  EXPECT_LT(worst, 1e-3);
}

TEST(Lensing, DoesNotDependOnThreadsInstructionSetOrOtherSpectra) {
  AngularSpectra cl = toy_spectra(3000, 5000);
  const AngularSpectra serial = lens(cl, 2400, precision_for(Accuracy::standard), Executor(1));
  const AngularSpectra threaded = lens(cl, 2400, precision_for(Accuracy::standard), Executor(3));
  EXPECT_EQ(serial.tt, threaded.tt);
  EXPECT_EQ(serial.bb, threaded.bb);
  for (const InstructionSet set : {InstructionSet::portable, InstructionSet::avx2}) {
    if (set > best_instruction_set()) continue;
    const Errors errors =
        largest_errors(lens(cl, 2400, precision_for(Accuracy::standard), Executor(1, set)), serial);
    EXPECT_LT(std::max(errors.main, errors.bb), 1e-7);
  }
  cl.ee = cl.te = {};
  const AngularSpectra alone = lens(cl, 2400, precision_for(Accuracy::standard), Executor());
  EXPECT_EQ(alone.tt, serial.tt);
  EXPECT_TRUE(alone.bb.empty());
}

TEST(Lensing, TheUnresolvedVarianceOfAPowerLawIsItsIntegral) {
  std::vector<double> potential(4001);
  for (int l = 2; l <= 4000; ++l) potential[l] = std::pow(l + 0.5, -6);
  EXPECT_NEAR(unresolved_deflection_variance(potential) * 4 * pi * 4000.5 * 4000.5, 1, 3e-3);
}

}  // namespace
}  // namespace darkdecay
