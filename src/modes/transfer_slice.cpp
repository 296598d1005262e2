#include "modes/transfer_slice.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "darkdecay/errors.hpp"

namespace darkdecay {
namespace {

/// Wavenumbers kept over all slices: 29 MB, or hundreds of redshifts.
constexpr std::size_t kKeptWavenumbers = 300'000;

/// Density contrasts go as k^2 on large scales, and as ln k well above this wavenumber (1/Mpc).
constexpr double kTurnover = 0.05;

double rough_shape(double k_squared) { return k_squared / (k_squared + kTurnover * kTurnover); }

}  // namespace

TransferSlice::TransferSlice(std::span<const double> k, const MatterTransfer& transfer)
    : size_(k.size()), ln_k_first_(std::log(k.front())), ln_k_last_(std::log(k.back())) {
  std::vector<double> ln_k(size_);
  std::ranges::transform(k, ln_k.begin(), [](double x) { return std::log(x); });
  const auto reduce = [&](std::vector<double> values, bool is_potential = false) {
    for (std::size_t i = 0; i < size_; ++i) {
      values[i] *= (is_potential ? k[i] * k[i] : 1) / rough_shape(k[i] * k[i]);
      if (!std::isfinite(values[i])) throw SolverError("the matter's transfer function is not finite");
    }
    Reduced reduced;
    reduced.first = values.front();
    reduced.last = values.back();
    reduced.spline = Spline(ln_k, std::move(values));
    reduced.last_slope = reduced.spline.derivative(ln_k_last_) / reduced.last;
    return reduced;
  };
  fields_ = {reduce(transfer.delta_m), reduce(transfer.delta_cb),
             reduce(transfer.weyl, true)};  // As in Field.
  cdm_ = reduce(transfer.delta_cdm);
}

double TransferSlice::value(const Reduced& reduced, double ln_k) const {
  const double shape = rough_shape(std::exp(2 * ln_k));
  if (ln_k <= ln_k_first_) return shape * reduced.first;
  if (ln_k <= ln_k_last_) return shape * reduced.spline(ln_k);
  return shape * reduced.last * continued(reduced.last_slope * (ln_k - ln_k_last_));
}

TransferSlices::TransferSlices(Perturbations perturbations)
    : perturbations_(std::move(perturbations)), slices_(kKeptWavenumbers) {}

std::shared_ptr<const TransferSlice> TransferSlices::at(double z, Ripple ripple) const {
  return slices_.get({z, ripple}, [&] {
    const std::span<const double> solved = perturbations_.wavenumbers();
    if (ripple == Ripple::omit) return TransferSlice(solved, perturbations_.smooth_matter(z));
    const Perturbations::RippledMatter matter = perturbations_.rippled_matter(z);
    slices_.get({z, Ripple::omit}, [&] { return TransferSlice(solved, matter.smooth); });
    return TransferSlice(matter.k, matter.rippled);
  });
}

}  // namespace darkdecay
