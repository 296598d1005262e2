#pragma once

namespace darkdecay {

/// The density, in solar masses a Mpc^3, of Omega h^2 = 1.
inline constexpr double kSolarMassesPerOmega = 2.77537e11;

}  // namespace darkdecay
