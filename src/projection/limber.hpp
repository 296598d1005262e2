// The late sources' spectra in Limber's approximation (LoVerde & Afshordi 2008), for the wavenumbers
// that the line-of-sight integrals leave out and for the nonlinear correction.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "modes/cmb_sources.hpp"
#include "projection/harmonic.hpp"

namespace darkdecay {

/// One value a multipole.
struct LimberSpectra {
  std::vector<double> tt, tp, pp;
};

/// `k` are the wavenumbers of the sources' Limber nodes; `rescale(k)` multiplies the lensing potential.
LimberSpectra limber_spectra(const CmbSources& sources, std::span<const double> k,
                             const std::vector<int>& multipoles, const Primordial& primordial,
                             const LensingCorrection& correction,
                             const std::function<double(double)>& rescale, const Executor& executor);

}  // namespace darkdecay
