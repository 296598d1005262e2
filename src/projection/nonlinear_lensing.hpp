// The nonlinear correction to the lensing potential, from a few redshifts.
#pragma once

#include <span>
#include <vector>

#include "model/precision.hpp"
#include "nonlinear/nonlinear_model.hpp"
#include "projection/harmonic.hpp"

namespace darkdecay {

/// The redshifts at which the correction is computed first. More are added where it changes fast.
std::vector<double> nonlinear_lensing_redshifts(const Precision& precision);

/// The correction at those points, interpolated between those redshifts.
LensingCorrection nonlinear_lensing(const NonlinearModel& model, const SpectrumPoints& points,
                                    const Precision& precision, const Executor& executor);

}  // namespace darkdecay
