// Spherical collapse under dark energy, as fitted by Mead (2017), with the terms for neutrinos of
// Mead et al. (2021, appendix A).
#pragma once

#include "nonlinear/halo_growth.hpp"

namespace darkdecay {

struct Collapse {
  double threshold = 0;    ///< delta_c: the linear density contrast of a sphere as it collapses.
  double overdensity = 0;  ///< Delta_v: a halo's density over the matter's mean.
};

/// Far outside the fit's range, at Omega_m of a few percent, the overdensity turns negative.
Collapse spherical_collapse(const HaloGrowth& growth, double a, double neutrino_fraction);

}  // namespace darkdecay
