#include "methods/iterative/closed_forms.hpp"

#include <cmath>

#include "numerics/sine_integral.hpp"

namespace darkdecay {
namespace {

using Complex = std::complex<double>;
constexpr Complex kI{0, 1};
constexpr int kOrders = 5;  // The six kernels are made of j_0 and its first four derivatives.

// Below this argument the closed forms cancel, and Taylor series of this many terms take their place.
constexpr double kSmallArgument = 1;
constexpr int kTaylorTerms = 16;
// Above this frequency the transforms' recurrence is unstable upwards, and is run down from this order.
constexpr double kHighFrequency = 8;
constexpr int kHighestOrder = 15;

constexpr auto kAtOrigin = [] {  // The derivatives of j_0.
  std::array<double, kHighestOrder + kTaylorTerms> derivatives{};
  for (std::size_t n = 0; n < derivatives.size(); n += 2)
    derivatives[n] = (n % 4 == 0 ? 1.0 : -1.0) / (n + 1);
  return derivatives;
}();

/// x^n / n!
template <int N>
std::array<double, N> scaled_powers(double x) {
  std::array<double, N> powers{1};
#pragma GCC unroll 24
  for (int n = 1; n < N; ++n) powers[n] = powers[n - 1] * (x * (1.0 / n));
  return powers;
}

/// The kernels' counterparts of a linear functional of j_0 and its derivatives.
template <class T>
Multipoles<Sources<T>> of_kernels(const std::array<T, kOrders>& j0) {
  return {{{j0[2], j0[0]}, {-j0[3], -j0[1]}, {1.5 * j0[4] + 0.5 * j0[2], 1.5 * j0[2] + 0.5 * j0[0]}}};
}

/// [m][n] is the n-th derivative of j_0, integrated m + 1 times from 0: its convolution with xi^m / m!.
std::array<Jet, 4> repeated_integrals(double x) {
  std::array<Jet, 4> integrals{};
  if (x < kSmallArgument) {
    const auto powers = scaled_powers<kTaylorTerms + 4>(x);
#pragma GCC unroll 4
    for (int m = 0; m < 4; ++m) {
#pragma GCC unroll 5
      for (int n = 0; n < kOrders; ++n) {
#pragma GCC unroll 8
        for (int p = n % 2; p < kTaylorTerms; p += 2) integrals[m][n] += kAtOrigin[n + p] * powers[p + m + 1];
      }
    }
    return integrals;
  }
  const double si = sine_integral(x), sine = std::sin(x), cosine = std::cos(x), inverse = 1 / x;
  const double j0 = sine * inverse, first = (cosine - j0) * inverse, second = -j0 - 2 * first * inverse;
  // From the fourth integral of j_0 to its third derivative.
  const std::array<double, 8> ladder{(x * (x * (x * si + cosine - 3) + sine) + 2 - 2 * cosine) / 6,
                                     (x * (x * si + cosine) + sine) / 2 - x,
                                     x * si + cosine - 1,
                                     si,
                                     j0,
                                     first,
                                     second,
                                     -(cosine + 3 * second) * inverse};
  const auto powers = scaled_powers<4>(x);
#pragma GCC unroll 4
  for (int m = 0; m < 4; ++m) {
#pragma GCC unroll 5
    for (int n = 0; n < kOrders; ++n) {
      const int order = n - m - 1;
      integrals[m][n] = ladder[order + 4];
#pragma GCC unroll 4
      for (int p = std::max(0, -order); p <= m; ++p) integrals[m][n] -= kAtOrigin[order + p] * powers[p];
    }
  }
  return integrals;
}

std::array<double, kHighestOrder> derivatives_of_j0(double x) {
  std::array<double, kHighestOrder> j{};
  if (x < kSmallArgument) {
    const auto powers = scaled_powers<kTaylorTerms>(x);
    for (int n = 0; n < kHighestOrder; ++n) {
      for (int p = n % 2; p < kTaylorTerms; p += 2) j[n] += kAtOrigin[n + p] * powers[p];
    }
    return j;
  }
  // Rounding grows as n! / x^n, which the transforms divide by omega^n.
  const std::array<double, 4> sine{std::sin(x), std::cos(x), -std::sin(x), -std::cos(x)};
  j[0] = sine[0] / x;
  for (int n = 1; n < kHighestOrder; ++n) j[n] = (sine[n % 4] - n * j[n - 1]) / x;
  return j;
}

}  // namespace

Cubic::Cubic(const SourcesAndSlopes& start, const SourcesAndSlopes& end, double length)
    : derivatives_{start.value, start.slope} {
  for (double Sources<double>::*source : {&Sources<double>::a, &Sources<double>::b}) {
    const double chord = (end.value.*source - start.value.*source) / length;
    const double first = start.slope.*source, last = end.slope.*source;
    derivatives_[2].*source = (6 * chord - 4 * first - 2 * last) / length;
    derivatives_[3].*source = 6 * (first + last - 2 * chord) / (length * length);
  }
}

Sources<double> Cubic::at(double xi) const {
  const auto& [value, slope, second, third] = derivatives_;
  const double square = xi * xi / 2, cube = square * xi * (1. / 3);
  return {value.a + xi * slope.a + square * second.a + cube * third.a,
          value.b + xi * slope.b + square * second.b + cube * third.b};
}

Multipoles<double> Cubic::convolved(double xi) const {
  const std::array<Jet, 4> integrals = repeated_integrals(xi);
  Multipoles<double> sum{};
#pragma GCC unroll 4
  for (int m = 0; m < 4; ++m) {
    const auto kernels = of_kernels(integrals[m]);
#pragma GCC unroll 3
    for (int l = 0; l < kMultipoles; ++l)
      sum[l] += derivatives_[m].a * kernels[l].a + derivatives_[m].b * kernels[l].b;
  }
  return sum;
}

// By parts, the transforms F_n of j_0's derivatives obey F_(n+1) = [j_0^(n) exp(i omega xi)] - i omega F_n.
Multipoles<Sources<Complex>> kernel_transforms(double omega, double length) {
  const auto j = derivatives_of_j0(length);
  const Complex phase = std::polar(1.0, omega * length);
  const auto ends = [&](int n) { return j[n] * phase - kAtOrigin[n]; };
  std::array<Complex, kOrders> transforms;
  if (std::abs(omega) > kHighFrequency) {
    Complex transform = 0;
    for (int n = kHighestOrder - 1; n >= 0; --n) {
      transform = (transform - ends(n)) * (kI / omega);
      if (n < kOrders) transforms[n] = transform;
    }
  } else {
    const SineIntegrals above = sine_integrals((omega + 1) * length),
                        below = sine_integrals((omega - 1) * length);
    transforms[0] = {(above.si - below.si) / 2, (above.cin - below.cin) / 2};
    for (int n = 1; n < kOrders; ++n) transforms[n] = ends(n - 1) - kI * omega * transforms[n - 1];
  }
  return of_kernels(transforms);
}

// The paper's source S is -a. Its quasi-static solution is S', S / 3 and 0, and what that is at birth
// streams away.
Multipoles<double> small_scale_convolution(const SourcesAndSlopes& birth, const SourcesAndSlopes& now,
                                           double xi) {
  const Jet j = spherical_j0(xi);
  Multipoles<double> sum{-now.slope.a, -now.value.a / 3, 0};
  for (int l = 0; l < kMultipoles; ++l)
    sum[l] += birth.slope.a * multipole_kernel(j, l, 0) + birth.value.a * multipole_kernel(j, l, 1);
  return sum;
}

}  // namespace darkdecay
