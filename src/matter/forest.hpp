// The three numbers into which likelihoods of the Lyman-alpha forest compress the linear spectrum
// (Pedersen et al. 2021, 2023).
#pragma once

#include "background/background.hpp"
#include "numerics/variance.hpp"

namespace darkdecay {

inline constexpr double kForestRedshift = 3;

/// The pivot, 0.009 s/km at that redshift, in 1/Mpc.
double forest_pivot(const Background& background);

/// Of the parabola that best fits ln P against ln k, from half the pivot to twice it.
struct ForestParameters {
  double amplitude = 0;  ///< k^3 P / 2 pi^2
  double slope = 0;      ///< dln P / dln k
  double running = 0;    ///< d^2 ln P / dln k^2
};

ForestParameters forest_parameters(const DimensionlessPower& power, double pivot);

}  // namespace darkdecay
