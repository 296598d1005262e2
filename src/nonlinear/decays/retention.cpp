#include "nonlinear/decays/retention.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace darkdecay {
namespace {

/// p / m. It keeps the power finite; no such product is held.
constexpr double kFastest = 1e12;

}  // namespace

Retention::Retention(const BirthChannel& channel, const ResponseConstants& constants) {
  const double rest_mass = channel.rest_mass(), stride = std::exp(-constants.escape_sharpness * kStep);
  std::vector<double> kept(kNodes);
  for (const Kick& kick : channel.kicks) {
    double escaping = std::pow(std::min(kick.speed, kFastest) / std::exp(kFirst), constants.escape_sharpness);
    for (double& share : kept) {
      share += kick.mass / rest_mass / (1 + escaping);
      escaping = escaping < 1e-30 ? 0 : escaping * stride;  // Short of the slow denormal numbers.
    }
  }
  curve_ = UniformCurve(kept);
}

}  // namespace darkdecay
