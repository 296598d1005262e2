#include "nonlinear/decays/power_response.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "nonlinear/sheth_tormen.hpp"
#include "nonlinear/soft_limit.hpp"
#include "numerics/simd_math.hpp"

namespace darkdecay {
namespace {

using std::numbers::pi;

constexpr double kThreshold = 1.686;
/// The haloes, in ln(R / Mpc): from 1e6 to 1e16 solar masses and more.
constexpr double kFirstLnRadius = -3.9, kRadiusStep = 0.25;
constexpr int kHaloes = 32;
/// 1/Mpc. Below it the haloes' term falls as k^4, since collapse conserves mass and momentum.
constexpr double kConservedK = 0.055;

/// Of the twin, of the cold matter with decays, and of all matter with decays.
template <class T>
struct PowersOf {
  T twin = 0.0, cold = 0.0, matter = 0.0;
};
using Powers = PowersOf<double>;

/// A shell's transform, for k^2 r^2 / 6. It has no ringing, which a true sum over haloes averages away.
template <class V>
DARKDECAY_INLINE V shell_window(const V& x) {
  const V root = 8.0 / (8.0 + x), square = root * root, fourth = square * square;
  return fourth * fourth;
}

/// One bin of haloes, as layers between its shells.
class HaloTerm {
 public:
  HaloTerm(const HaloPopulation& haloes, double ln_radius, const HaloEvolution::Halo& halo) {
    const double radius = std::exp(ln_radius), volume = 4 * pi / 3 * radius * radius * radius;
    const auto weight = [&](const CollapseVariance& variance) {
      const double nu = kThreshold / variance.sigma;
      return sheth_tormen(nu) * nu * variance.slope * kRadiusStep * volume;
    };
    twin_weight_ = weight(haloes.twin_variance(ln_radius));
    weight_ = weight(haloes.variance(ln_radius));

    const double scale = std::pow(haloes.constants().reach * radius, 2) / 6, all = haloes.shares().all();
    HaloShell inner = halo.front();
    inner.radius /= 3;
    inner.enclosed = 0;
    for (std::size_t j = 0; j < halo.size(); inner = halo[j++]) {
      twin_extent_[j] = scale * inner.radius * halo[j].radius;
      extent_[j] = twin_extent_[j] * inner.widening * halo[j].widening;
      cold_[j] = halo[j].enclosed - inner.enclosed;
      matter_[j] = (halo[j].enclosed * halo[j].kept - inner.enclosed * inner.kept) / all;
    }
    escaped_ = 1 - halo.back().kept / all;
  }

  /// `following` is the escaped products' contrast over the cold matter's.
  template <class V>
  DARKDECAY_INLINE void add(const V& k2, const V& following, PowersOf<V>& sum) const {
    V twin = 0.0, cold = 0.0, matter = 0.0;
    for (std::size_t j = 0; j < cold_.size(); ++j) {
      const V window = shell_window(k2 * extent_[j]);
      twin += cold_[j] * shell_window(k2 * twin_extent_[j]);
      cold += cold_[j] * window;
      matter += matter_[j] * window;
    }
    matter += escaped_ * following * cold;
    sum.twin += twin_weight_ * twin * twin;
    sum.cold += weight_ * cold * cold;
    sum.matter += weight_ * matter * matter;
  }

 private:
  using Layers = std::array<double, HaloEvolution::kShells>;
  Layers twin_extent_{}, extent_{};  ///< r^2 / 6
  Layers cold_{}, matter_{};         ///< Masses, each over its own mean.
  double twin_weight_, weight_, escaped_;
};

/// k^3 P / 2 pi^2 from within haloes, at the nodes of LinearRatios.
std::vector<Powers> halo_powers(const HaloPopulation& haloes, std::span<const HaloTerm> terms) {
  const double ln_scale = std::log(haloes.constants().escapee_scale);
  std::vector<Powers> powers;
  with_instruction_set(haloes.instruction_set(), [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    for (int first = 0; first < LinearRatios::kNodes; first += kLanes) {
      V ln_k, following;
      for (int lane = 0; lane < kLanes; ++lane) {
        ln_k[lane] = LinearRatios::ln_node(first + lane);
        following[lane] = haloes.linear().following(ln_k[lane] + ln_scale);
      }
      const V k = exp(ln_k), k2 = k * k, conserved = kConservedK * kConservedK / k2;
      PowersOf<V> sum;
      for (const HaloTerm& term : terms) term.add(k2, following, sum);
      const V factor = k * k2 / (2 * pi * pi * (1.0 + conserved * conserved));
      for (int lane = 0; lane < kLanes; ++lane)
        powers.push_back(
            {factor[lane] * sum.twin[lane], factor[lane] * sum.cold[lane], factor[lane] * sum.matter[lane]});
    }
  });
  return powers;
}

/// The same from the web, which has been compressed from a larger scale, where the decays did less. Products
/// that nearly follow the cold matter there are held in it. `ln_density` is ln(1 + Delta^2).
Powers web_power(const HaloPopulation& haloes, double ln_k, double ln_density) {
  const ResponseConstants& constants = haloes.constants();
  const LinearRatios& linear = haloes.linear();
  const double ln_origin = ln_k - constants.compression * ln_density, following = linear.following(ln_origin);
  const double nearly = soft_min(following * following, 1.05, 0.05);
  const auto held = [&](double power) { return -nearly * std::expm1(-power * ln_density); };

  const double twin = linear.twin_power(ln_k);
  const double cold = twin * std::exp(2 * linear.ln_cold(ln_origin) * (1 - held(constants.growth_recovery)));
  const double matter_over_cold =
      std::lerp(linear.matter_over_cold(ln_origin), 1.0, held(constants.product_hold));
  return {twin, cold, cold * matter_over_cold * matter_over_cold};
}

}  // namespace

PowerResponse::PowerResponse(const HaloPopulation& haloes) {
  std::array<double, kHaloes> ln_radii;
  for (int i = 0; i < kHaloes; ++i) ln_radii[i] = kFirstLnRadius + i * kRadiusStep;
  const std::vector<HaloEvolution::Halo> evolved = haloes.haloes(ln_radii);
  std::vector<HaloTerm> terms;
  terms.reserve(kHaloes);
  for (int i = 0; i < kHaloes; ++i) terms.emplace_back(haloes, ln_radii[i], evolved[i]);

  const LinearRatios& linear = haloes.linear();
  const std::vector<Powers> within_haloes = halo_powers(haloes, terms);
  std::vector<double> linearity, matter, cold;
  for (int i = 0; i < LinearRatios::kNodes; ++i) {
    const double ln_k = LinearRatios::ln_node(i);
    const Powers& halo = within_haloes[i];
    const double twin = linear.twin_power(ln_k) + halo.twin;
    const Powers web = web_power(haloes, ln_k, std::log1p(twin));
    linearity.push_back(web.twin / twin / (1 + twin));
    const double ln_linear_cold = 2 * linear.ln_cold(ln_k);
    const double ln_linear_matter = ln_linear_cold + 2 * std::log(linear.matter_over_cold(ln_k));
    cold.push_back(std::log((web.cold + halo.cold) / twin) - linearity.back() * ln_linear_cold);
    matter.push_back(std::log((web.matter + halo.matter) / twin) - linearity.back() * ln_linear_matter);
  }
  linearity_ = UniformCurve(linearity);
  smooth_matter_ = UniformCurve(matter);
  smooth_cold_ = UniformCurve(cold);
}

double PowerResponse::operator()(double ln_k, Field field, double linear) const {
  const double place = LinearRatios::place(ln_k);
  const UniformCurve& smooth = field == Field::cdm_baryons ? smooth_cold_ : smooth_matter_;
  return std::exp(smooth(place) + linearity_(place) * std::log(linear));
}

}  // namespace darkdecay
