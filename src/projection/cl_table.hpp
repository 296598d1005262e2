#pragma once

#include "darkdecay/table.hpp"
#include "model/model.hpp"
#include "projection/angular_spectra.hpp"

namespace darkdecay {

/// The spectra that the request asks for, to its l_max, under CLASS's names. An empty BB is zero.
/// Throws ComputationError if a value is not finite, or a power is not positive.
Table cl_table(const AngularSpectra& spectra, const Request& request);

}  // namespace darkdecay
