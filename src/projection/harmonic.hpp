// From the sources of the CMB to its unlensed spectra.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "modes/perturbations.hpp"
#include "projection/angular_spectra.hpp"

namespace darkdecay {

/// The factor on the lensing potential's transfer function at redshift z, at each of the
/// perturbations' wavenumbers: sqrt(P_nonlinear / P_linear). Empty means 1. Called from several threads.
using LensingCorrection = std::function<std::vector<double>(double z)>;

/// The line-of-sight integrals. They do not depend on the primordial spectrum.
class HarmonicTransfer {
 public:
  HarmonicTransfer(const Model& model, const Perturbations& perturbations,
                   const std::shared_ptr<const RaggedRows>& source_rows, const Executor& executor);

  /// Spectra to the request's l_max, and on to where lensing needs them if the request is lensed.
  /// Applies the request's lensing_rescale, lensing_tilt and lensing_pivot, but not lensing_amplitude.
  AngularSpectra spectra(const Primordial& primordial, const LensingCorrection& correction,
                         const Executor& executor, ErrorBudget& errors) const;

  /// The first wavenumber at which the steps in l fail to follow the primordial spectrum, if there is one.
  std::optional<double> unresolved_feature(const Primordial& primordial) const;

 private:
  struct Data;
  std::shared_ptr<const Data> data_;
};

}  // namespace darkdecay
