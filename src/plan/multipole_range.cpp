// The margins at default accuracy hold lensed TT and EE to 3e-4 and BB to 0.5%, with the tails that
// lensing_tails.hpp adds. docs/spectra.md has the measurements.
#include "plan/multipole_range.hpp"

#include <algorithm>

namespace darkdecay {

int unlensed_l_max(const Request& request, double margin_factor) {
  const int l_max = request.l_max;
  if (!request.lensed) return l_max;
  // B modes at any l come from the E modes of the whole damping tail.
  const double damping_tail = 1600 + 0.3 * l_max;
  const double margin = std::clamp(l_max / 5, 650, 1000) * margin_factor;
  return static_cast<int>(std::max<double>(l_max, damping_tail) + margin);
}

int potential_l_max(const Request& request, double margin_factor) {
  if (!request.lensed) return request.l_max;
  // A lens at L takes power from l' to as low as L - l'.
  const int l_max = std::max(request.l_max, 1500);
  return l_max + static_cast<int>((2000 + 0.35 * l_max) * margin_factor);
}

}  // namespace darkdecay
