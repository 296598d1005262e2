// The library's tables in the units and column orders of CLASS's files.
#pragma once

#include "darkdecay/files.hpp"
#include "darkdecay/table.hpp"

namespace darkdecay {

/// l(l+1) C_l / 2pi from l = 2.
Table class_angular_spectra(const Table& cl);

/// The same in CAMB's order, in muK, and with the deflection for the lensing potential. T_cmb is in K.
Table camb_angular_spectra(const Table& cl, double T_cmb);

/// -delta / k^2 with k in 1/Mpc: CAMB's six species, zero where absent, and then any others.
Table camb_transfer(const Table& transfer, double h);

}  // namespace darkdecay
