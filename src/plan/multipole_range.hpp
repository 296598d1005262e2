// How far past the request's l_max lensing needs the spectra that it mixes.
#pragma once

#include "model/model.hpp"

namespace darkdecay {

/// The last multipole of the unlensed TT, TE and EE. It is l_max if the request is not lensed.
int unlensed_l_max(const Request& request, double margin_factor);

/// The last multipole of C_L^phiphi. It is l_max if the request is not lensed.
int potential_l_max(const Request& request, double margin_factor);

}  // namespace darkdecay
