#pragma once

namespace darkdecay {

/// Helium's share of the baryons' mass after standard nucleosynthesis. T_cmb is in K.
/// Throws ComputationError outside the range of the fit.
double primordial_helium(double omega_b, double N_eff, double T_cmb);

}  // namespace darkdecay
