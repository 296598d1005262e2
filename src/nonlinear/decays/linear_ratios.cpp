#include "nonlinear/decays/linear_ratios.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

#include "darkdecay/errors.hpp"

namespace darkdecay {
namespace {

/// A node is the mean of the samples about it, which lie half a step apart.
constexpr std::array kWeights{1 / 16.0, 4 / 16.0, 6 / 16.0, 4 / 16.0, 1 / 16.0};
constexpr double kStep = LinearRatios::kStep;

/// The logarithm of the square root of each node's mean of the squares, which is finite across a zero.
std::vector<double> ln_rms(const DensityTransfer& transfer, double first_node, std::size_t count) {
  std::vector<double> squares(2 * count + 3);
  double k = std::exp(first_node - kStep);
  for (int i = 0; i < std::ssize(squares); ++i, k *= std::exp(kStep / 2))
    squares[i] = std::pow(transfer(k, first_node + (i - 2) * kStep / 2), 2);
  std::vector<double> nodes(count);
  for (std::size_t node = 0; node < count; ++node) {
    double mean = 1e-60;  // Spectra that are cut off underflow.
    for (std::size_t i = 0; i < kWeights.size(); ++i) mean += kWeights[i] * squares[2 * node + i];
    nodes[node] = std::log(mean) / 2;
    if (!std::isfinite(nodes[node])) throw SolverError("the linear spectrum is not finite");
  }
  return nodes;
}

/// The logarithm of one contrast over another at the nodes. Past `last_k` it is the smoothed ratio that goes
/// on, level or falling: a contrast itself may end anywhere in a wave.
std::vector<double> ln_ratios(const DensityTransfer& over, const DensityTransfer& under, double last_k) {
  const auto at_nodes = [&](double first_node, std::size_t count) {
    std::vector<double> ratios = ln_rms(over, first_node, count);
    std::ranges::transform(ratios, ln_rms(under, first_node, count), ratios.begin(), std::minus());
    return ratios;
  };
  constexpr int kSlopeSteps = 4;
  const double end = std::log(last_k) - kStep;
  const std::vector<double> last = at_nodes(end - kSlopeSteps * kStep, kSlopeSteps + 1);
  const double slope = std::min((last.back() - last.front()) / (kSlopeSteps * kStep), 0.0);
  std::vector<double> ratios =
      at_nodes(LinearRatios::kFirstLnK, 1 + static_cast<std::size_t>(LinearRatios::place(end)));
  for (int i = static_cast<int>(ratios.size()); i < LinearRatios::kNodes; ++i)
    ratios.push_back(last.back() + slope * (LinearRatios::ln_node(i) - end));
  return ratios;
}

}  // namespace

LinearRatios::LinearRatios(const LinearMatter& model, const LinearMatter& twin, double z,
                           const MassShares& shares)
    : shares_(shares) {
  const double last_k = model.k_response();
  const DensityTransfer twin_cold = twin.cdm_transfer(z, last_k);
  const std::vector<double> ln_cold = ln_ratios(model.cdm_transfer(z, last_k), twin_cold, last_k);
  std::vector<double> ln_matter_over_cold =
      ln_ratios(model.transfer(z, Field::matter, last_k), twin.transfer(z, Field::matter, last_k), last_k);
  std::vector<double> ln_power = ln_rms(twin_cold, kFirstLnK, kNodes);
  for (int i = 0; i < kNodes; ++i) {
    ln_matter_over_cold[i] -= ln_cold[i];
    ln_power[i] = 2 * ln_power[i] + std::log(twin.primordial().power(std::exp(ln_node(i))));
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
