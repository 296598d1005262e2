#include "projection/lensing_tails.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace darkdecay {
namespace {

/// A window this wide averages over the acoustic peaks, which are about 300 apart.
constexpr int kWindow = 450;
/// The tails are dropped after this many multipoles, where they no longer reach back to l_max.
constexpr int kTailLength = 700;

/// The mean of l^2 C_l exp(rate (l - last)) under a parabolic window squared that ends at `last`.
double windowed_mean(const std::vector<double>& cl, int last, double rate) {
  const double step = std::exp(-rate);
  double sum = 0, weights = 0, factor = 1;
  for (int i = 0; i < kWindow; ++i, factor *= step) {
    const double l = last - i, weight = std::pow(i * (kWindow - i), 2);
    sum += weight * factor * l * l * cl[last - i];
    weights += weight;
  }
  return sum / weights;
}

/// -dln(l^2 C_l) / dl near the end of a positive spectrum.
double damping_rate(const std::vector<double>& cl) {
  if (cl.empty()) return 0;
  const int last = static_cast<int>(cl.size()) - 1;
  const double ratio = windowed_mean(cl, last - kWindow, 0) / windowed_mean(cl, last, 0);
  return ratio > 1 && std::isfinite(ratio) ? std::log(ratio) / kWindow : 0;
}

std::vector<double> with_tail(std::vector<double> cl, double rate) {
  if (cl.empty()) return cl;
  const int last = static_cast<int>(cl.size()) - 1;
  const double step = std::exp(-rate);
  double scaled = windowed_mean(cl, last, rate);
  for (int l = last + 1; l <= last + kTailLength; ++l) {
    scaled *= step;
    cl.push_back(scaled / l / l);
  }
  return cl;
}

}  // namespace

AngularSpectra with_damping_tails(const AngularSpectra& unlensed) {
  const double temperature = damping_rate(unlensed.tt), polarisation = damping_rate(unlensed.ee);
  AngularSpectra result;
  result.tt = with_tail(unlensed.tt, temperature);
  result.ee = with_tail(unlensed.ee, polarisation);
  result.te = with_tail(unlensed.te, (temperature + polarisation) / 2);
  return result;
}

double unresolved_deflection_variance(const std::vector<double>& potential) {
  // The variance per ln L, L^4 C_L / 2 pi, is continued as the parabola in logarithms through its values
  // at the last L, half of it and a quarter of it.
  const std::size_t last = potential.size() - 1;
  const auto ln_l = [](std::size_t l) { return std::log(static_cast<double>(l) + 0.5); };
  const auto ln_variance = [&](std::size_t l) {
    return 4 * ln_l(l) + std::log(potential[l] / (2 * std::numbers::pi));
  };
  if (!(potential[last] > 0 && potential[last / 2] > 0 && potential[last / 4] > 0)) return 0;
  const auto secant = [&](std::size_t l) {
    return (ln_variance(l) - ln_variance(l / 2)) / (ln_l(l) - ln_l(l / 2));
  };
  const double curvature = std::min(0.0, (secant(last) - secant(last / 2)) / std::numbers::ln2);
  const double slope = std::min(0.0, secant(last) + curvature * std::numbers::ln2 / 2);
  constexpr double kStep = 0.1;
  constexpr int kSteps = 50;
  double sum = 0;
  for (int i = 0; i < kSteps; ++i) {
    const double x = (i + 0.5) * kStep;
    sum += kStep * std::exp(ln_variance(last) + (slope + curvature * x / 2) * x);
  }
  return sum;
}

}  // namespace darkdecay
