#include "nonlinear/sampled_power.hpp"

#include <cmath>

#include "numerics/variance.hpp"

namespace darkdecay {

const std::array<double, SampledPower::kSize>& SampledPower::wavenumbers() {
  static const auto all = [] {
    std::array<double, kSize> k{};
    for (int i = 0; i < kSize; ++i) k[i] = std::exp(ln_k(i));
    return k;
  }();
  return all;
}

SampledPower::SampledPower(const Primordial& primordial) : values(kSize) {
  for (int i = 0; i < kSize; ++i) values[i] = primordial.power(wavenumbers()[i]);
}

SampledPower::SampledPower(const SampledPower& primordial, const DensityTransfer& transfer)
    : values(primordial.values) {
  for (int i = 0; i < kSize; ++i) values[i] *= std::pow(transfer(wavenumbers()[i], ln_k(i)), 2);
}

double rms_displacement(const SampledPower& power, double radius) {
  double sum = 0;
  for (int i = 0; i < SampledPower::kSize; ++i) {
    const double k = SampledPower::wavenumbers()[i];
    sum += power.values[i] / (k * k) * (radius > 0 ? top_hat_squared(k * radius, SampledPower::kStep) : 1);
  }
  return std::sqrt(sum * SampledPower::kStep / 3);
}

}  // namespace darkdecay
