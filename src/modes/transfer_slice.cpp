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
/// In dln / dln k. Cold matter's contrast rises more slowly at the last mode. What rises faster is a wave
/// past a cut-off, leaving a zero.
constexpr double kSteepestRise = 1;

}  // namespace

TransferSlice::TransferSlice(std::span<const double> k, const MatterTransfer& transfer)
    : k_(k.begin(), k.end()), ln_k_first_(std::log(k.front())), ln_k_last_(std::log(k.back())) {
  std::vector<std::vector<double>> curves{transfer.delta_m, transfer.delta_cb, transfer.weyl,
                                          transfer.delta_cdm};
  for (std::size_t i = 0; i < k.size(); ++i) {
    const double scale = 1 / rough_contrast(k[i] * k[i]);
    curves[static_cast<std::size_t>(Field::weyl)][i] *= k[i] * k[i];
    for (std::vector<double>& curve : curves) {
      if (!std::isfinite(curve[i] *= scale))
        throw SolverError("the matter's transfer function is not finite");
    }
  }
  for (std::size_t i = 0; i < curves.size(); ++i)
    fields_[i] = {.first = curves[i].front(), .last = curves[i].back()};
  std::vector<Spline> splines = Spline::through(logarithms({k.begin(), k.end()}), std::move(curves));
  for (std::size_t i = 0; i < splines.size(); ++i) {
    fields_[i].last_slope = std::fmin(splines[i].derivative(ln_k_last_) / fields_[i].last, kSteepestRise);
    fields_[i].spline = std::move(splines[i]);
  }
}

double TransferSlice::Curve::operator()(double ln_k, double k_squared) {
  const Reduced& reduced = slice_.fields_[index_];
  const double shape = rough_contrast(k_squared);
  if (ln_k <= slice_.ln_k_first_) return shape * reduced.first;
  if (ln_k <= slice_.ln_k_last_) return shape * reduced.spline(ln_k, place_);
  return shape * reduced.last * continued(reduced.last_slope * (ln_k - slice_.ln_k_last_));
}

TransferSlices::TransferSlices(Perturbations perturbations)
    : perturbations_(std::move(perturbations)), slices_(kKeptWavenumbers), cold_slices_(kKeptWavenumbers) {}

std::shared_ptr<const TransferSlice> TransferSlices::at(double z, Ripple ripple) const {
  return slices_.get({z, ripple}, [&] {
    const std::span<const double> solved = perturbations_.wavenumbers();
    if (ripple == Ripple::omit) return TransferSlice(solved, perturbations_.smooth_matter(z));
    const Perturbations::RippledMatter matter = perturbations_.rippled_matter(z);
    if (const std::optional<MatterTransfer>& smooth = matter.smooth) {
      const MatterTransfer& values = *smooth;
      slices_.get({z, Ripple::omit}, [&] { return TransferSlice(solved, values); });
    }
    return TransferSlice(matter.k, matter.rippled);
  });
}

std::shared_ptr<const TransferSlice> TransferSlices::cold_at(double z) const {
  return cold_slices_.get(
      z, [&] { return TransferSlice(perturbations_.wavenumbers(), perturbations_.cold_matter(z)); });
}

}  // namespace darkdecay
