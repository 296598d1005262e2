// How fast structure grows. Callers check the ranges of k and z.
#pragma once

#include "matter/matter_power.hpp"

namespace darkdecay {

/// The growth of one mode: sqrt(P(k, z) / P(k, 0)) and its derivative dln / dln a.
///
/// Decay products add a ripple to the matter whose rate of change does not fade with k. So with decays the
/// field's ratio to the cold matter's contrast is first averaged over a Gaussian of width 0.1 in ln k.
double mode_growth_factor(const TransferSlices& slices, double k, double z, Field field);
double mode_growth_rate(const TransferSlices& slices, double k, double z, Field field);

/// d sigma(R) / dln a
double sigma_rate(const MatterPower& matter, double radius, double z, Field field);

/// The same for the matter if no parent had left its place. It is the r.m.s. of the velocity
/// divergence -theta / aH that baryons and galaxies share.
double tracer_sigma_rate(const TransferSlices& slices, const Primordial& primordial, double radius, double z,
                         Field field);

}  // namespace darkdecay
