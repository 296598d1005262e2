// Physical constants in SI units (CODATA 2018), and the conversions to the solver's.
#pragma once

#include <numbers>

namespace darkdecay::si {

inline constexpr double kLightSpeed = 299792458;
inline constexpr double kPlanck = 6.62607015e-34;
inline constexpr double kBoltzmann = 1.380649e-23;
inline constexpr double kGravity = 6.67430e-11;
inline constexpr double kElectronVolt = 1.602176634e-19;
inline constexpr double kThomson = 6.6524587321e-29;
inline constexpr double kStefanBoltzmann = 5.670374419e-8;
inline constexpr double kElectronMass = 9.1093837015e-31;
inline constexpr double kHydrogenMass = 1.673575e-27;  ///< The value that RECFAST, CAMB and CLASS use.
inline constexpr double kHeliumMass = 6.646479073e-27;
inline constexpr double kMegaparsec = 3.085677581491367e22;
inline constexpr double kGigayear = 3.15576e16;

/// A black body's energy density over T^4.
inline constexpr double kRadiationConstant = 4 * kStefanBoltzmann / kLightSpeed;

}  // namespace darkdecay::si

namespace darkdecay::units {

/// 100 km/s/Mpc in 1/Mpc.
inline constexpr double kHubble100 = 1e5 / si::kLightSpeed;
/// The density, in 1/Mpc^2, of Omega h^2 = 1.
inline constexpr double kDensityPerOmega = kHubble100 * kHubble100;
inline constexpr double kSecondsPerMpc = si::kMegaparsec / si::kLightSpeed;
inline constexpr double kGyrPerMpc = kSecondsPerMpc / si::kGigayear;
/// The density, in 1/Mpc^2, of 1 kg/m^3.
inline constexpr double kDensityPerSi =
    8 * std::numbers::pi * si::kGravity / 3 * kSecondsPerMpc * kSecondsPerMpc;

}  // namespace darkdecay::units
