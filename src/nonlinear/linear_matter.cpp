#include "nonlinear/linear_matter.hpp"

#include <cmath>
#include <utility>

#include "nonlinear/relics.hpp"

namespace darkdecay {
namespace {

/// The nonlinear scale may lie far past the modes, so the guess there must not hang on where they end. Past a
/// cut-off the modes are waves, whose changes of sign are no rise.
DensityTransfer extended(const std::shared_ptr<const TransferSlice>& slice, TransferSlice::Curve solved,
                         double last_k) {
  const double end = std::log(last_k), last = solved(end), slope = 1 - std::abs(solved(end - 1) / last);
  return [=, owner = slice](double k, double ln_k) mutable {
    return ln_k <= end ? solved(ln_k, k * k) : last * continued(slope * (ln_k - end));
  };
}

}  // namespace

SpectrumPoints::SpectrumPoints(std::span<const double> wavenumbers, const Primordial& spectrum)
    : k(wavenumbers), ln_k(k.size()), primordial(k.size()) {
  for (std::size_t i = 0; i < k.size(); ++i) {
    ln_k[i] = std::log(k[i]);
    primordial[i] = spectrum.power(k[i]);
  }
}

std::vector<double> LinearMatter::power(const SpectrumPoints& points, double z, Field field,
                                        Ripple ripple) const {
  const auto slice = slices_.at(z, ripple);
  std::vector<double> result = points.primordial;
  TransferSlice::Curve transfer = slice->curve(field);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] *= std::pow(transfer(points.ln_k[i], points.k[i] * points.k[i]), 2);
  return result;
}

DensityTransfer LinearMatter::transfer(double z, Field field, double last_k) const {
  const auto slice = slices_.at(z, Ripple::omit);
  return extended(slice, slice->curve(field), last_k);
}

DensityTransfer LinearMatter::cdm_transfer(double z, double last_k) const {
  const auto slice = slices_.at(z, Ripple::omit);
  return extended(slice, slice->cdm(), last_k);
}

DensityTransfer LinearMatter::cold_transfer(double z) const {
  const BackgroundState state = background_.at(1 / (1 + z));
  std::vector<RelicClustering> relics = relic_clustering(background_, state.a);
  // The densities by which delta_m weighs its parts.
  const double cdm_baryons = state.baryons + state.cdm + state.parent, products = state.products.trace();
  const double all = cdm_baryons + products + state.relics.rho;
  double cold = products;
  for (const RelicClustering& relic : relics) cold += relic.coldness * relic.density;
  if (cold <= 0) return transfer(z, Field::cdm_baryons);

  // The relics and the products are known as a sum. It is shared out by how each would follow the CDM.
  return [=, relics = std::move(relics), delta_m = transfer(z, Field::matter),
          delta_cb = transfer(z, Field::cdm_baryons)](double k, double ln_k) {
    double following = products, cold_following = products;
    for (const RelicClustering& relic : relics) {
      const double part = relic.density * relic.response(k);
      following += part;
      cold_following += relic.coldness * part;
    }
    const double known = cdm_baryons * delta_cb(k, ln_k), rest = all * delta_m(k, ln_k) - known;
    return (known + rest * cold_following / following) / (cdm_baryons + cold);
  };
}

}  // namespace darkdecay
