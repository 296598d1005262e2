#include "streaming/kernels.hpp"

#include <cmath>

namespace darkdecay {
namespace {

// The filter below forgets its ends by a factor 0.27 a node.
constexpr int kFilterMargin = 32;

/// Replaces values by the coefficients of the cubic B-splines through them (Unser 1999).
void to_b_spline_coefficients(std::vector<double>& values) {
  const double pole = std::sqrt(3.0) - 2;
  for (std::size_t i = 1; i < values.size(); ++i) values[i] += pole * values[i - 1];
  for (std::size_t i = values.size() - 1; i-- > 0;) values[i] += pole * values[i + 1];
  for (double& value : values) value *= -6 * pole;
}

double spline_gain(int power, double step) { return (2 + std::cosh(power * step)) / 3; }

/// Lagrange's polynomials in k^2. A power's B-spline coefficients are its values over the splines' gain.
KernelTable::Continuation continuation_of(int l, double step) {
  constexpr int kTerms = KernelTable::kSeriesTerms;
  KernelTable::Continuation weights{};
  for (int column = 0; column < kTerms; ++column) {
    std::array<double, kTerms>& terms = weights[column];
    terms[0] = std::exp(-(l % 2) * column * step);
    for (int other = 0; other < kTerms; ++other) {
      const double node = std::exp(2 * other * step), gap = std::exp(2 * column * step) - node;
      for (int n = kTerms - 1; other != column && n >= 0; --n)
        terms[n] = ((n > 0 ? terms[n - 1] : 0) - node * terms[n]) / gap;
    }
    for (int n = 0; n < kTerms; ++n) terms[n] *= spline_gain(2 * n + l % 2, step);
  }
  return weights;
}

KernelTable::Series series_of(int l, double step) {
  KernelTable::Series series{.continuation = continuation_of(l, step)};
  for (int term = 0; term < KernelTable::kSeriesTerms; ++term) {
    const int power = 2 * term + l % 2;
    Jet coefficients{};  // Of x^power in j_0 and its derivatives.
    for (int n = power % 2; n < 5; n += 2)
      coefficients[n] = ((power + n) % 4 == 0 ? 1 : -1) / (std::tgamma(power + 1) * (power + n + 1));
    series.factors[term] = std::exp(-power * step);
    for (int n = 0; n < KernelTable::kPadding; ++n) {
      const double scale = std::pow(series.factors[term], n + 1) / std::pow(spline_gain(power, step), 2);
      series.terms[n][term] = KernelTable::entry(scale * multipole_kernel(coefficients, l, 0),
                                                 scale * multipole_kernel(coefficients, l, 2));
    }
  }
  return series;
}

}  // namespace

Jet spherical_j0(double x) {
  if (x >= 1) return spherical_j0(x, std::sin(x), std::cos(x));
  // The series of (-1)^m x^2m / (2m + 1)!, differentiated term by term.
  Jet j{};
  for (int n = 0; n < 5; ++n) {
    const int lowest = n % 2;
    double term = ((n + lowest) % 4 == 0 ? 1 : -1) * (lowest == 1 ? x : 1);
    for (int power = lowest; power < 20; power += 2) {
      j[n] += term / (power + n + 1);
      term *= -x * x / ((power + 1) * (power + 2));
    }
  }
  return j;
}

Jet tapered_j0(double x, double taper) { return product(taper_window(x, taper), spherical_j0(x)); }

KernelTable::KernelTable(double taper, double step)
    : highest_(static_cast<int>(std::ceil(std::log(kTaperReach * taper) / step)) + 4) {
  const int margin = kFilterMargin + kPadding;
  std::vector<Jet> jets;
  for (int n = -margin; n <= highest_ + margin; ++n) jets.push_back(tapered_j0(std::exp(n * step), taper));
  const auto coefficients = [&](int l, int n) {
    std::vector<double> values(jets.size());
    for (std::size_t i = 0; i < jets.size(); ++i) values[i] = multipole_kernel(jets[i], l, n);
    to_b_spline_coefficients(values);
    to_b_spline_coefficients(values);
    return values;
  };
  for (int l = 0; l < 3; ++l) {
    const std::vector<double> j = coefficients(l, 0), second = coefficients(l, 2);
    entries_[l].resize(highest_ + 1 + 2 * kPadding);
    for (int i = 0; i <= highest_ + kPadding; ++i)
      entries_[l][i] = entry(j[i + kFilterMargin], second[i + kFilterMargin]);
    series_[l] = series_of(l, step);
  }
}

}  // namespace darkdecay
