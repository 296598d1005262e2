// The linear spectra, as the models of nonlinear structure read them.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "background/background.hpp"
#include "modes/transfer_slice.hpp"

namespace darkdecay {

/// A density contrast for a unit curvature perturbation, at k = exp(ln_k). Each copy is for one thread.
using DensityTransfer = std::function<double(double k, double ln_k)>;

/// The wavenumbers at which a spectrum is wanted, and what all its factors need of them.
struct SpectrumPoints {
  /// `wavenumbers` must outlive it.
  SpectrumPoints(std::span<const double> wavenumbers, const Primordial& spectrum);

  std::span<const double> k;
  std::vector<double> ln_k, primordial;
};

class LinearMatter {
 public:
  /// The slices and the background must outlive it.
  LinearMatter(const TransferSlices& slices, const Background& background, const Primordial& primordial)
      : slices_(slices), background_(background), primordial_(primordial) {}

  const Background& background() const { return background_; }
  const Primordial& primordial() const { return primordial_; }
  InstructionSet instruction_set() const { return slices_.perturbations().instruction_set(); }
  /// The last wavenumber that was solved.
  double k_max() const { return slices_.k_max(); }
  /// From here on, the transfer functions below are extrapolated.
  double k_trusted() const { return slices_.halofit_wavenumber(); }
  /// How far the decays' response may read them.
  double k_response() const { return slices_.perturbations().plan().scales.response_k; }

  /// k^3 P(k) / 2 pi^2 of a density, within the solved range.
  std::vector<double> power(const SpectrumPoints& points, double z, Field field, Ripple ripple) const;

  /// Of a density at any k, without the products' ripple: for integrals over k.
  DensityTransfer transfer(double z, Field field) const { return transfer(z, field, k_trusted()); }
  /// The same, extrapolated from `last_k`.
  DensityTransfer transfer(double z, Field field, double last_k) const;
  /// The same of the stable CDM and the parent.
  DensityTransfer cdm_transfer(double z, double last_k) const;
  /// The same of all the matter but the hot relics: what haloes are made of.
  DensityTransfer cold_transfer(double z) const;

 private:
  const TransferSlices& slices_;
  const Background& background_;
  Primordial primordial_;
};

}  // namespace darkdecay
