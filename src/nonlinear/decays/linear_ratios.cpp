#include "nonlinear/decays/linear_ratios.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "darkdecay/errors.hpp"

namespace darkdecay {
namespace {

/// A node is the mean of the samples about it, which lie half a step apart.
constexpr std::array kWeights{1 / 16.0, 4 / 16.0, 6 / 16.0, 4 / 16.0, 1 / 16.0};
constexpr int kSamples = 2 * LinearRatios::kNodes + 3;

/// The logarithm of the square root of each node's mean of the squares, which is finite across a zero.
std::vector<double> ln_rms(const DensityTransfer& transfer) {
  std::array<double, kSamples> squares{};
  const double first = LinearRatios::kFirstLnK - LinearRatios::kStep, step = LinearRatios::kStep / 2;
  double k = std::exp(first);
  for (int i = 0; i < kSamples; ++i, k *= std::exp(step))
    squares[i] = std::pow(transfer(k, first + i * step), 2);
  std::vector<double> nodes(LinearRatios::kNodes);
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    double mean = 1e-60;  // Spectra that are cut off underflow.
    for (std::size_t i = 0; i < kWeights.size(); ++i) mean += kWeights[i] * squares[2 * node + i];
    nodes[node] = std::log(mean) / 2;
    if (!std::isfinite(nodes[node])) throw SolverError("the linear spectrum is not finite");
  }
  return nodes;
}

}  // namespace

LinearRatios::LinearRatios(const LinearMatter& model, const LinearMatter& twin, double z,
                           const MassShares& shares)
    : shares_(shares) {
  const std::vector<double> cold = ln_rms(model.cdm_transfer(z));
  const std::vector<double> twin_cold = ln_rms(twin.cdm_transfer(z));
  const std::vector<double> matter = ln_rms(model.transfer(z, Field::matter));
  const std::vector<double> twin_matter = ln_rms(twin.transfer(z, Field::matter));
  std::vector<double> ln_cold(kNodes), ln_matter_over_cold(kNodes), ln_power(kNodes);
  const double ln_k_trusted = std::log(model.k_trusted());
  for (int i = 0; i < kNodes; ++i) {
    ln_cold[i] = cold[i] - twin_cold[i];
    ln_matter_over_cold[i] = matter[i] - twin_matter[i] - ln_cold[i];
    // Past the solved modes each field is a guess of its own, and after a cut-off the two can part without
    // bound.
    if (i > 0 && kFirstLnK + (i + 1) * kStep > ln_k_trusted)
      ln_matter_over_cold[i] = std::min(ln_matter_over_cold[i], ln_matter_over_cold[i - 1]);
    ln_power[i] = 2 * twin_cold[i] + std::log(twin.primordial().power(std::exp(kFirstLnK + i * kStep)));
  }
  ln_cold_ = UniformCurve(ln_cold);
  ln_matter_over_cold_ = UniformCurve(ln_matter_over_cold);
  ln_twin_power_ = UniformCurve(ln_power);
}

double LinearRatios::following(double ln_k) const {
  // Products with less of the mass than this are lost in the error of the difference, and do not matter.
  constexpr double kLeastShare = 1e-4;
  const double clustered = shares_.all() * matter_over_cold(ln_k) - shares_.cold;
  return clustered * shares_.products / (shares_.products * shares_.products + kLeastShare * kLeastShare);
}

}  // namespace darkdecay
