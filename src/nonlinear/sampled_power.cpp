#include "nonlinear/sampled_power.hpp"

#include <cmath>

#include "numerics/variance.hpp"

namespace darkdecay {

SampledPower::SampledPower(const Primordial& primordial) : values(kSize) {
  for (int i = 0; i < kSize; ++i) values[i] = primordial.power(std::exp(ln_k(i)));
}

SampledPower::SampledPower(const SampledPower& primordial, const DensityTransfer& transfer)
    : values(primordial.values) {
  for (int i = 0; i < kSize; ++i) values[i] *= std::pow(transfer(ln_k(i)), 2);
}

double rms_displacement(const SampledPower& power, double radius) {
  const double stride = std::exp(SampledPower::kStep);
  double sum = 0, k = std::exp(SampledPower::kFirstLnK);
  for (const double value : power.values) {
    sum += value / (k * k) * (radius > 0 ? top_hat_squared(k * radius, SampledPower::kStep) : 1);
    k *= stride;
  }
  return std::sqrt(sum * SampledPower::kStep / 3);
}

}  // namespace darkdecay
