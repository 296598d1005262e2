#include "nonlinear/decays/retention.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace darkdecay {
namespace {

/// In the logarithm of the speed over c: from 1 m/s to where a product born at a = 1e-9 has cooled.
constexpr double kFirst = -19.5, kStep = 0.1;
constexpr int kNodes = 400;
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

double Retention::operator()(double ln_escape_speed) const {
  return curve_(std::clamp((ln_escape_speed - kFirst) / kStep, 0.0, kNodes - 1.0));
}

}  // namespace darkdecay
