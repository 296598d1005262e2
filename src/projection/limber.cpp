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
    Lanes temperature, lensing, boost = 1.0, power = 1.0;
  };
  const auto meet = [&](const LimberNode& node, const std::vector<double>& nonlinear, double log_radius,
                        std::size_t pack, std::size_t& above) {
    const std::vector<double>& nodes = in_k.nodes();
    Met met;
    for (int lane = 0; lane < kLanes; ++lane) {
      const double log_k = log_nu[pack * kLanes + lane] - log_radius;
      Stencil<kOrder> stencil = in_k.next_value(std::clamp(log_k, nodes.front(), nodes.back()), above);
      if (!nonlinear.empty())
        met.boost[lane] = stencil.apply([&](std::size_t mode) { return nonlinear[mode]; });
      if (const double beyond = log_k - nodes[last]; beyond > 0) {
        const double slope = beyond / (nodes[last] - nodes[last - 1]);
        stencil.weights = {0, 0, -slope, 1 + slope};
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
        const std::vector<double> nonlinear = correction ? correction(node.redshift) : std::vector<double>();
        const double radius = sources.scales.space.sine(node.distance), log_radius = std::log(radius);
        const double cross_share = limber_cross_share(sources.scales, sources.scales.today - node.distance);
        for (std::size_t pack = 0, above = 0; pack < packs; ++pack) {
          const Met met = meet(node, nonlinear, log_radius, pack, above);
          const V temperature(met.temperature), lensing(met.lensing), boost(met.boost);
          const V order = V::load(&nu[pack * kLanes]), wavenumber = order * (1 / radius),
                  k2 = wavenumber * wavenumber;
          const V exact = sources.exact_share(wavenumber);
          const V window = CmbSources::Window<V>(sources, wavenumber)(sources.scales.today - node.distance);
          const V weight = 2 * std::numbers::pi * std::numbers::pi * node.weight * radius * V(met.power) /
                           (order * order * order * k2 * k2);
          Sums& sums = parts[task][pack];
          *as<V>(&sums.tt) += weight * temperature * temperature * (1.0 - window * window);
          *as<V>(&sums.tp) += cross_share * weight * temperature * lensing * (boost - window * exact);
          *as<V>(&sums.pp) += weight * lensing * lensing * (boost * boost - exact * exact);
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
