// The matter's transfer functions at one redshift, as functions of k.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <span>

#include "darkdecay/solution.hpp"
#include "modes/perturbations.hpp"
#include "numerics/memo.hpp"
#include "numerics/spline.hpp"

namespace darkdecay {

/// The factor on a transfer function past its end, where its slope there would change it by this share.
/// Cold matter grows as ln k (Meszaros 1974). What is falling goes on falling, short of zero.
inline double continued(double change) { return change > 0 ? 1 + change : std::exp(change); }

/// Density contrasts go as k^2 on large scales, and as ln k well above about 0.05/Mpc.
inline double rough_contrast(double k_squared) { return k_squared / (k_squared + 0.05 * 0.05); }

class TransferSlice {
 public:
  TransferSlice(std::span<const double> k, const MatterTransfer& transfer);

  /// delta_m, delta_cb or k^2 (phi + psi) / 2 at k = exp(ln_k). Below the first wavenumber it goes as
  /// k^2. Above the last it is a guess, for the tails of integrals alone.
  double operator()(Field field, double ln_k) const { return curve(field)(ln_k); }

  /// One of them, for many wavenumbers that come in order. The slice must outlive it.
  class Curve {
   public:
    Curve(const TransferSlice& slice, std::size_t index) : slice_(slice), index_(index) {}
    double operator()(double ln_k) { return (*this)(ln_k, std::exp(2 * ln_k)); }
    double operator()(double ln_k, double k_squared);

   private:
    const TransferSlice& slice_;
    std::size_t index_, place_ = 0;
  };
  Curve curve(Field field) const { return {*this, static_cast<std::size_t>(field)}; }
  /// The same of the CDM alone.
  Curve cdm() const { return {*this, kCdm}; }

  const std::vector<double>& wavenumbers() const { return k_; }
  std::size_t size() const { return k_.size(); }

 private:
  /// A transfer function over its rough shape, which leaves the spline little to do.
  struct Reduced {
    Spline spline;
    double first = 0, last = 0, last_slope = 0;  ///< The slope is dln / dln k.
  };

  static constexpr std::size_t kCdm = 3;  ///< After those of Field.

  std::vector<double> k_;
  double ln_k_first_, ln_k_last_;
  std::array<Reduced, kCdm + 1> fields_;
};

/// Makes slices on demand and keeps them. They do not depend on the primordial spectrum.
class TransferSlices {
 public:
  explicit TransferSlices(Perturbations perturbations);

  std::shared_ptr<const TransferSlice> at(double z, Ripple ripple) const;
  /// That of Perturbations::cold_matter().
  std::shared_ptr<const TransferSlice> cold_at(double z) const;
  const Perturbations& perturbations() const { return perturbations_; }
  /// The last wavenumber that was solved.
  double k_max() const { return perturbations_.wavenumbers().back(); }
  double halofit_wavenumber() const { return perturbations_.halofit_wavenumber(); }

 private:
  Perturbations perturbations_;
  Memo<std::pair<double, Ripple>, TransferSlice> slices_;
  Memo<double, TransferSlice> cold_slices_;
};

}  // namespace darkdecay
