#include "modes/limber_nodes.hpp"

#include <cmath>

#include "modes/cmb_sources.hpp"
#include "numerics/graded_grid.hpp"
#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

/// Nodes a unit of time, beyond those that distance alone asks for. They resolve potentials that decayed
/// early, the handover from the early sources, and the steps of reionisation.
double time_density(const Scales& scales, double tau) {
  constexpr double kHeliumShare = 0.4;  // Its step frees few electrons.
  constexpr double kHandoverNodes = 4;  // Where the early sources fade, over those elsewhere.
  const double past = tau / (2 * scales.recombination), early = 1 / (1 + past * past * past * past);
  double density = (1 + kHandoverNodes * early) / (scales.precision.limber_log_time_step * tau), share = 1;
  for (const auto& [time, duration] : scales.reionisation) {
    const double x = (tau - time) / (3 * duration);
    density += share / (scales.precision.limber_reionisation_step * duration * (1 + x * x));
    share = kHeliumShare;
  }
  return density;
}

/// The midpoint rule in the square root of the distance, since low multipoles draw on nearby matter.
std::vector<LimberNode> empty_nodes(const Scales& scales, const Background& background) {
  const double farthest = scales.today - scales.recombination;
  const auto density = [&](double root) {
    const double tau = std::max(scales.today - farthest * root * root, scales.recombination);
    const double rise = 2 * farthest * root;
    return std::hypot(scales.precision.limber_nodes, rise * time_density(scales, tau));
  };
  const std::vector<double> roots = graded_grid(0, 1, [&](double root) { return 2 * density(root); });
  std::vector<LimberNode> nodes;
  for (std::size_t i = 1; i + 1 < roots.size(); i += 2) {
    const double chi = farthest * roots[i] * roots[i];
    nodes.push_back({1 / background.scale_factor(scales.today - chi) - 1, chi,
                     2 * farthest * roots[i] / density(roots[i])});
  }
  return nodes;
}

}  // namespace

std::vector<LimberNode> limber_nodes(const Scales& scales, const Background& background,
                                     const Thermodynamics& thermodynamics, const ModeTable& modes,
                                     const Executor& executor) {
  std::vector<LimberNode> nodes = empty_nodes(scales, background);
  const std::vector<double>& k = modes.wavenumbers();
  executor.for_each(nodes.size(), [&](std::size_t i) {
    LimberNode& node = nodes[i];
    const double tau = scales.today - node.distance, a = 1 / (1 + node.redshift);
    const BackgroundState state = background.at(a);
    const double hubble = a * state.hubble, weight = lensing_weight(scales, node.distance);
    const ThermalState thermal = thermodynamics.at(a);
    const double drag = thermal.opacity * state.photons / (0.75 * state.baryons);
    const double transmission = std::exp(-thermal.optical_depth) * limber_share(scales, tau);
    const ModeTable::Reader phi = modes.field_reader(kPhi, tau), phi_rate = modes.rate_reader(kPhi, tau),
                            psi = modes.field_reader(kPsi, tau), psi_rate = modes.rate_reader(kPsi, tau),
                            theta = modes.field_reader(kThetaBaryons, tau),
                            alpha = modes.field_reader(kAlpha, tau),
                            delta = modes.field_reader(kDeltaBaryons, tau);
    node.lensing.resize(k.size());
    node.temperature.resize(k.size());
    with_instruction_set(executor.instruction_set(), [&]<class Isa>(Isa) {
      using V = Doubles<Isa>;
      for (std::size_t mode = 0; mode < k.size(); mode += kLanes) {
        const V wavenumber = V::load(&k[mode]), potential = psi.at<V>(mode);
        // (kappa' theta)' / k^2 of baryons that fall through photons at rest, in the Newtonian gauge.
        const V velocity = theta.at<V>(mode) / (wavenumber * wavenumber) + alpha.at<V>(mode);
        const V doppler = thermal.opacity * (((thermal.opacity_slope - 1) * hubble - drag) * velocity +
                                             potential + thermal.sound_speed_squared * delta.at<V>(mode));
        const V temperature = transmission * (phi_rate.at<V>(mode) + psi_rate.at<V>(mode) + doppler);
        (weight * (phi.at<V>(mode) + potential)).store(&node.lensing[mode]);
        temperature.store(&node.temperature[mode]);
      }
    });
  });
  return nodes;
}

}  // namespace darkdecay
