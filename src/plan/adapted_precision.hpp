// The settings of an accuracy suit cosmologies near Planck's and the usual outputs. Others need more.
#pragma once

#include "model/precision.hpp"
#include "thermal/thermodynamics.hpp"

namespace darkdecay {

/// Silk's damping wavenumber at recombination (Hu & Sugiyama 1996).
double silk_wavenumber(const Background& background, const Thermodynamics& thermodynamics);

/// The settings with which this model is first solved.
Precision adapted_precision(const Model& model, const Background& background,
                            const Thermodynamics& thermodynamics);

}  // namespace darkdecay
