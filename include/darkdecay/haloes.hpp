// Dark-matter haloes, from the halo model that gives the decays' nonlinear power (docs/response.md).
//
// A mass is M_200m in solar masses, from 1e6 to 1e17: that within the sphere of 200 times the mean density of
// matter. The solve must have had `non_linear`, and not `ddm_nonlinear = naive`; z runs from 0 to 20.
// Otherwise these throw InputError.
#pragma once

#include <span>
#include <vector>

#include "darkdecay/solution.hpp"

namespace darkdecay {

/// dn / dln M, in 1/Mpc^3. Without decays it is that of Tinker et al. (2008).
std::vector<double> halo_mass_function(const Solution& solution, std::span<const double> masses, double z);

/// The share of the massive products born in a halo's matter that it holds; 0 if there are none.
std::vector<double> halo_kept_products(const Solution& solution, std::span<const double> masses, double z);

}  // namespace darkdecay
