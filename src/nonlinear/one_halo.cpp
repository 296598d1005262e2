#include "nonlinear/one_halo.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "nonlinear/sheth_tormen.hpp"

namespace darkdecay {
namespace {

using std::numbers::pi;

/// The masses, in ln R. The first leaves room in the table of sigma for a hundredth of itself.
constexpr double kFirstLnR = -6.4, kLnRStep = 0.1;
/// Larger haloes are left out once their shot noise is below this share of the sum.
constexpr double kNegligible = 1e-10;

/// The wavenumbers, in ln k. At the first, haloes are points.
constexpr double kFirstLnK = -5.2, kLnKStep = NfwProfile::kLnKStep;
/// Nodes past k_max, so that the curve below it does not feel its end.
constexpr int kSpareNodes = 3;

}  // namespace

std::vector<HaloBin> halo_bins(const SigmaTable& sigma, double threshold) {
  std::vector<HaloBin> bins;
  double noise = 0;
  for (int i = 0; kFirstLnR + i * kLnRStep < SigmaTable::kLastLnR; ++i) {
    const double ln_radius = kFirstLnR + i * kLnRStep, volume = 4 * pi / 3 * std::exp(3 * ln_radius);
    const double nu = threshold * std::exp(-sigma.ln_sigma(ln_radius)), density = nu * sheth_tormen(nu);
    if (volume * density <= kNegligible * noise) break;
    // Below a cut-off sigma is flat, and its slope is rounding.
    bins.push_back({ln_radius, volume, nu, density * std::max(0.0, -sigma.slope(ln_radius)) * kLnRStep});
    noise += volume * bins.back().mass_share;
  }
  return bins;
}

OneHaloTerm::OneHaloTerm(const std::vector<HaloBin>& bins, const std::vector<HaloShape>& shapes, double k_max,
                         InstructionSet set) {
  const auto needed = static_cast<int>(std::ceil((std::log(std::max(k_max, 1.0)) - kFirstLnK) / kLnKStep));
  std::vector<double> values(needed + kSpareNodes + 1);
  std::vector<Lanes> k(lane_packs(values.size())), windows(k.size());
  std::vector<Lanes> sums(k.size(), std::numeric_limits<double>::min());
  for (std::size_t node = 0; node < k.size() * kLanes; ++node)
    k[node / kLanes][node % kLanes] = std::exp(kFirstLnK + kLnKStep * node);
  for (std::size_t i = 0; i < bins.size(); ++i) {
    shapes[i].profile.windows(kFirstLnK, k, windows.data(), set);
    for (std::size_t pack = 0; pack < k.size(); ++pack) {
      const Lanes window = shapes[i].extended * windows[pack] + shapes[i].central;
      sums[pack] += bins[i].mass_share * bins[i].volume * window * window;
    }
  }
  for (std::size_t node = 0; node < values.size(); ++node)
    values[node] = std::log(sums[node / kLanes][node % kLanes]);
  ln_power_ = UniformCurve(values);
}

double OneHaloTerm::operator()(double ln_k) const {
  return std::exp(3 * ln_k + ln_power_(std::max(0.0, (ln_k - kFirstLnK) / kLnKStep))) / (2 * pi * pi);
}

}  // namespace darkdecay
