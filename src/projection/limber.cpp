#include "projection/limber.hpp"

#include <numbers>

namespace darkdecay {
namespace {

constexpr int kOrder = 4;
constexpr std::size_t kNodesPerTask = 12;

/// The integral of j_l(x) / x over Limber's value for it. Low multipoles take the approximation only for
/// nearby matter, whose lensing weight is 1 / chi, so this makes it exact there. It tends to 1.
double nearby_lensing_factor(int l) {
  constexpr int kLastCorrected = 200;  // 1e-5 from here on, and the gamma function would overflow.
  if (l > kLastCorrected) return 1;
  return std::tgamma(l / 2.0) / std::tgamma((l + 3) / 2.0) * std::pow((l + 0.5) / 2, 1.5);
}

/// What haloes add to the power of one node's lenses. It is smooth where the linear source is cut off or
/// passes zero, though the ratio of the two is not.
struct Excess {
  std::vector<double> power;  ///< At each mode. Empty for linear lenses.
  /// Past the last mode its root grows as the linear source does, by this share an e-fold. Haloes do not
  /// follow a cut-off.
  double rise = 0;
};

/// `boost` is the factor on the source, which is `scale` times the node's.
Excess excess_of(const LimberNode& node, std::vector<double> boost, const std::vector<double>& scale,
                 const std::vector<double>& log_k) {
  if (boost.empty()) return {};
  const auto source = [&](std::size_t mode) { return scale[mode] * node.lensing[mode]; };
  const std::size_t last = scale.size() - 1;
  for (std::size_t i = 0; i <= last; ++i) boost[i] = source(i) * source(i) * (boost[i] * boost[i] - 1);
  const double step = source(last) == 0 ? 0 : 1 - std::abs(source(last - 1) / source(last));
  return {std::move(boost), std::clamp(step / (log_k[last] - log_k[last - 1]), 0.0, 1.0)};
}

}  // namespace

LimberSpectra limber_spectra(const CmbSources& sources, std::span<const double> k,
                             const std::vector<int>& multipoles, const Primordial& primordial,
                             const LensingCorrection& correction,
                             const std::function<double(double)>& rescale, const Executor& executor) {
  const Lagrange<kOrder> in_k(logarithms({k.begin(), k.end()}));
  const std::size_t last = k.size() - 1;
  // With k^2 taken out, the sources grow as ln k, and that carries them past the last mode.
  // A table's features may fall between the modes, so it is not interpolated with them.
  std::vector<double> scale(k.size()), lensing_scale(k.size());
  for (std::size_t i = 0; i <= last; ++i) {
    scale[i] = k[i] * k[i] * (primordial.shape ? 1 : std::sqrt(primordial.power(k[i])));
    lensing_scale[i] = scale[i] * rescale(k[i]);
  }
  const std::size_t packs = lane_packs(multipoles.size());
  std::vector<double> nu(packs * kLanes);
  for (std::size_t i = 0; i < nu.size(); ++i) nu[i] = multipoles[std::min(i, multipoles.size() - 1)] + 0.5;
  const std::vector<double> log_nu = logarithms(nu);

  // The sources at the wavenumbers that one pack of multipoles meets at one node.
  struct Met {
    Lanes temperature, lensing, excess = 0.0, power = 1.0;
  };
  const auto meet = [&](const LimberNode& node, const Excess& excess, double log_radius, std::size_t pack,
                        std::size_t& above) {
    const std::vector<double>& nodes = in_k.nodes();
    Met met;
    for (int lane = 0; lane < kLanes; ++lane) {
      const double log_k = log_nu[pack * kLanes + lane] - log_radius;
      Stencil<kOrder> stencil = in_k.next_value(std::clamp(log_k, nodes.front(), nodes.back()), above);
      if (!excess.power.empty())
        met.excess[lane] = stencil.apply([&](std::size_t mode) { return excess.power[mode]; });
      if (const double beyond = log_k - nodes[last]; beyond > 0) {
        const double slope = beyond / (nodes[last] - nodes[last - 1]);
        stencil.weights = {0, 0, -slope, 1 + slope};
        met.excess[lane] *= std::pow(1 + excess.rise * beyond, 2);
      }
      met.temperature[lane] =
          stencil.apply([&](std::size_t mode) { return scale[mode] * node.temperature[mode]; });
      met.lensing[lane] =
          stencil.apply([&](std::size_t mode) { return lensing_scale[mode] * node.lensing[mode]; });
      if (primordial.shape) met.power[lane] = primordial.power(std::exp(log_k));
    }
    return met;
  };

  struct Sums {
    Lanes tt = 0.0, tp = 0.0, pp = 0.0;
  };
  std::vector<std::vector<Sums>> parts((sources.limber.size() + kNodesPerTask - 1) / kNodesPerTask);
  executor.for_each(parts.size(), [&](std::size_t task) {
    parts[task].resize(packs);
    with_instruction_set(executor.instruction_set(), [&]<class Isa>(Isa) {
      using V = Doubles<Isa>;
      for (std::size_t n = task * kNodesPerTask;
           n < std::min((task + 1) * kNodesPerTask, sources.limber.size()); ++n) {
        const LimberNode& node = sources.limber[n];
        const Excess excess =
            correction ? excess_of(node, correction(node.redshift), lensing_scale, in_k.nodes()) : Excess();
        const double radius = sources.scales.space.sine(node.distance), log_radius = std::log(radius);
        const double cross_share = limber_cross_share(sources.scales, sources.scales.today - node.distance);
        for (std::size_t pack = 0, above = 0; pack < packs; ++pack) {
          const Met met = meet(node, excess, log_radius, pack, above);
          const V temperature(met.temperature), lensing(met.lensing);
          const V lens_power = clamp(lensing * lensing + V(met.excess), 0, HUGE_VAL), size = sqrt(lens_power);
          const V order = V::load(&nu[pack * kLanes]), wavenumber = order * (1 / radius),
                  k2 = wavenumber * wavenumber;
          const V exact = sources.exact_share(wavenumber);
          const V window = CmbSources::Window<V>(sources, wavenumber)(sources.scales.today - node.distance);
          const V weight = 2 * std::numbers::pi * std::numbers::pi * node.weight * radius * V(met.power) /
                           (order * order * order * k2 * k2);
          Sums& sums = parts[task][pack];
          *as<V>(&sums.tt) += weight * temperature * temperature * (1.0 - window * window);
          *as<V>(&sums.tp) +=
              cross_share * weight * temperature * (by_sign(lensing, -size, size) - window * exact * lensing);
          *as<V>(&sums.pp) += weight * (lens_power - exact * exact * lensing * lensing);
        }
      }
    });
  });

  LimberSpectra sum;
  for (std::size_t i = 0; i < multipoles.size(); ++i) {
    const auto total = [&](Lanes Sums::*spectrum) {
      double value = 0;
      for (const std::vector<Sums>& part : parts) value += (part[i / kLanes].*spectrum)[i % kLanes];
      return value;
    };
    sum.tt.push_back(total(&Sums::tt));
    sum.tp.push_back(total(&Sums::tp));
    sum.pp.push_back(total(&Sums::pp) * std::pow(nearby_lensing_factor(multipoles[i]), 2));
  }
  return sum;
}

}  // namespace darkdecay
