// The kernels of the integral equations: j_l and j_l'' for l = 0, 1, 2.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "numerics/simd_math.hpp"

namespace darkdecay {

/// A function and its first four derivatives.
template <class T>
using JetOf = std::array<T, 5>;
using Jet = JetOf<double>;

inline constexpr double kBinomial[5][5] = {{1}, {1, 1}, {1, 2, 1}, {1, 3, 3, 1}, {1, 4, 6, 4, 1}};

/// Leibniz's rule.
template <class T>
DARKDECAY_INLINE JetOf<T> product(const JetOf<T>& a, const JetOf<T>& b) {
  JetOf<T> result;
#pragma GCC unroll 5
  for (int n = 0; n < 5; ++n) {
    result[n] = a[0] * b[n];
#pragma GCC unroll 4
    for (int i = 1; i <= n; ++i) result[n] += kBinomial[n][i] * a[i] * b[n - i];
  }
  return result;
}

/// exp(-(x / taper)^6). At kTaperReach tapers it is 1e-8.
template <class T>
DARKDECAY_INLINE JetOf<T> taper_window(const T& x, double taper) {
  using std::exp;
  const double cube = taper * taper * taper;
  const T x2 = x * x, scaled = -1 / (cube * cube) * x2, fourth = scaled * x2;
  const JetOf<T> exponent{fourth * x2, 6.0 * fourth * x, 30.0 * fourth, 120.0 * scaled * x, 360.0 * scaled};
  JetOf<T> window;
  window[0] = exp(exponent[0]);
#pragma GCC unroll 4
  for (int n = 1; n < 5; ++n) {
    window[n] = exponent[1] * window[n - 1];
#pragma GCC unroll 3
    for (int i = 1; i < n; ++i) window[n] += kBinomial[n - 1][i] * exponent[i + 1] * window[n - 1 - i];
  }
  return window;
}
inline constexpr double kTaperReach = 1.63;

/// j_0(x) = sin x / x, by a recurrence that loses digits below x = 1.
template <class T>
DARKDECAY_INLINE JetOf<T> spherical_j0(const T& x, const T& sine, const T& cosine) {
  const T inverse = 1.0 / x;
  const JetOf<T> sine_derivatives{sine, cosine, -sine, -cosine, sine};
  JetOf<T> j;
  j[0] = sine * inverse;
#pragma GCC unroll 4
  for (int n = 1; n < 5; ++n) j[n] = (sine_derivatives[n] - static_cast<double>(n) * j[n - 1]) * inverse;
  return j;
}
/// The same for any x.
Jet spherical_j0(double x);

/// j_0(x) exp(-(x / taper)^6). It is the Fourier transform of a slightly blurred distribution of
/// directions, so kernels made from its derivatives still conserve energy and momentum.
Jet tapered_j0(double x, double taper);

/// The n-th derivative of j_l from those of j_0; l + n <= 4.
template <class T>
DARKDECAY_INLINE T multipole_kernel(const JetOf<T>& j0, int l, int n) {
  return l == 0 ? j0[n] : l == 1 ? -j0[n + 1] : 1.5 * j0[n + 2] + 0.5 * j0[n];
}

/// Cubic B-splines at a fraction t into an interval, centred on the nodes -1, 0, 1 and 2.
template <class T>
DARKDECAY_INLINE std::array<T, 4> cubic_b_splines(const T& t) {
  const T s = 1.0 - t, s2 = s * s, t2 = t * t;
  return {s2 * s * (1. / 6), 2. / 3 - 0.5 * t2 * (1.0 + s), 2. / 3 - 0.5 * s2 * (1.0 + t), t2 * t * (1. / 6)};
}

/// The tapered kernels at x = exp(n step), as coefficients for two rounds of cubic B-splines: one
/// spreads a distance over bins in ln chi, and one interpolates in ln k.
class KernelTable {
 public:
  struct Entry {
    double birth;  ///< j_l, which multiplies delta_c at birth.
    double cdm;    ///< -j_l'', which multiplies delta_c' = -h'/2.
    double eta;    ///< j_l + 3 j_l'', which multiplies eta'.
  };

  static Entry entry(double j, double second_derivative) {
    return {j, -second_derivative, j + 3 * second_derivative};
  }

  /// Below x = 1 the kernels are power series of this many terms.
  static constexpr int kSeriesTerms = 4;
  /// Entries can be read this far outside the range from 0 to highest().
  static constexpr int kPadding = 4;

  /// Where a function of k is such a series, four columns fix it. This is the weight of each, [column][term],
  /// as a series in k over the first one's.
  using Continuation = std::array<std::array<double, kSeriesTerms>, kSeriesTerms>;

  /// The terms of a series at x = exp(-(n + 1) step), for n below kPadding, and each term's factor a step
  /// down.
  struct Series {
    std::array<std::array<Entry, kSeriesTerms>, kPadding> terms;
    std::array<double, kSeriesTerms> factors;
    Continuation continuation;
  };

  KernelTable(double taper, double step);

  /// Above this n the kernels vanish.
  int highest() const { return highest_; }
  const Entry* at(int l, int n) const { return &entries_[l][n + kPadding]; }
  const Series& series(int l) const { return series_[l]; }

 private:
  int highest_;
  std::array<std::vector<Entry>, 3> entries_;
  std::array<Series, 3> series_{};
};

}  // namespace darkdecay
