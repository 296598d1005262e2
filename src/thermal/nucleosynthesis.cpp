// A Chebyshev fit to PRIMAT 0.3.3 (Pitrou, Coc, Uzan & Vangioni 2018), made by tools/fit_helium.py.
#include "thermal/nucleosynthesis.hpp"

#include <array>
#include <cmath>

#include "darkdecay/errors.hpp"
#include "numerics/message.hpp"

namespace darkdecay {
namespace {

constexpr double kLowestOmega = 0.002, kHighestOmega = 0.25;
constexpr double kLowestNeutrinos = 0.05, kHighestNeutrinos = 12;
constexpr double kPlasma = 22.0 / 7;  // Photons, electrons and positrons, in neutrino species.
constexpr double kFitTemperature = 2.7255;

/// Rows are orders in ln omega_b, and columns in ln(N_eff + kPlasma).
constexpr std::array<std::array<double, 5>, 7> kCoefficients{{
    {0.25079932, 0.06100201, 0.00083036, -0.00026970, -0.00000144},
    {0.03103106, 0.00463774, 0.00055942, 0.00012354, 0.00000896},
    {-0.00706248, -0.00403171, -0.00059683, -0.00006160, -0.00000386},
    {0.00335320, 0.00196062, 0.00030920, 0.00002726, 0.00000033},
    {-0.00130249, -0.00076884, -0.00010915, -0.00000449, 0.00000135},
    {0.00038446, 0.00019801, 0.00001219, -0.00000507, -0.00000157},
    {-0.00005751, 0.00000064, 0.00001518, 0.00000524, 0.00000088},
}};

/// T_0, T_1, ... at the place of ln x between the logarithms of the ends.
template <std::size_t Size>
std::array<double, Size> chebyshev_of_log(double x, double lowest, double highest) {
  std::array<double, Size> t{1, 2 * std::log(x / lowest) / std::log(highest / lowest) - 1};
  for (std::size_t k = 2; k < Size; ++k) t[k] = 2 * t[1] * t[k - 1] - t[k - 2];
  return t;
}

}  // namespace

double primordial_helium(double omega_b, double N_eff, double T_cmb) {
  // Nucleosynthesis knows only the number of baryons a photon.
  const double scale = std::pow(T_cmb / kFitTemperature, 3), omega = omega_b / scale;
  if (!(omega >= kLowestOmega && omega <= kHighestOmega && N_eff >= 0 && N_eff <= kHighestNeutrinos)) {
    throw ComputationError(message("YHe = BBN needs omega_b from ", kLowestOmega * scale, " to ",
                                   kHighestOmega * scale, " and N_eff from 0 to ", kHighestNeutrinos,
                                   ", not ", omega_b, " and ", N_eff, ": give YHe as a number"));
  }
  const auto rows = chebyshev_of_log<kCoefficients.size()>(omega, kLowestOmega, kHighestOmega);
  const auto columns = chebyshev_of_log<kCoefficients[0].size()>(N_eff + kPlasma, kLowestNeutrinos + kPlasma,
                                                                 kHighestNeutrinos + kPlasma);
  double sum = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < columns.size(); ++j) sum += kCoefficients[i][j] * rows[i] * columns[j];
  }
  return sum;
}

}  // namespace darkdecay
