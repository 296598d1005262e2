// The margins at default accuracy hold lensed TT and EE to 3e-4 and BB to 0.5%, with the tails that
// lensing_tails.hpp adds. docs/spectra.md has the measurements.
#include "plan/multipole_range.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

/// Appends multipoles, spaced by `log_step` in ln l but at most `longest_step(l)`, to a few past `last`.
/// A curved space takes the even and the odd ones in a pass each, so the wide steps end on even ones. They
/// do in a flat one too, or the spectra would step at Omega_k = 0.
template <class Step>
void extend(std::vector<int>& multipoles, int last, double log_step, Step longest_step) {
  constexpr double kWideStep = 3;
  constexpr double kLastOfAll = 30;  // Reionisation's polarisation oscillates too fast to skip any before.
  while (multipoles.size() < kMultipoleOrder || multipoles[multipoles.size() - 3] < last) {
    const double l = multipoles.empty() ? 1 : multipoles.back();
    const double step =
        l < kLastOfAll ? 1 : std::max(1.0, 1 / std::hypot(1 / (log_step * l), 1 / longest_step(l)));
    const double unit = step < kWideStep ? 1 : 2;
    multipoles.push_back(static_cast<int>(unit * std::round((l + step) / unit)));
  }
}

/// Halves the steps between the low multipoles as often as the precision asks. Returns those that the last
/// halving added.
std::vector<int> halve_low_steps(std::vector<int>& multipoles, const Scales& scales) {
  const Precision& precision = scales.precision;
  std::vector<int> added;
  double last = 1.2 * precision.l_step / precision.log_l_step;
  for (int halving = 0; halving < precision.low_l_halvings; ++halving, last *= 2) {
    added.clear();
    for (std::size_t i = 1; i < multipoles.size() && multipoles[i] < last; ++i) {
      const int gap = multipoles[i] - multipoles[i - 1], unit = gap < 6 ? 1 : 2;
      if (gap > 1) added.push_back(multipoles[i - 1] + gap / (2 * unit) * unit);
    }
    multipoles.insert(multipoles.end(), added.begin(), added.end());
    std::ranges::sort(multipoles);
  }
  return added;
}

/// The factor on the step far into a wide margin. Only lensing reads the spectra there, and it averages
/// over the peaks.
double margin_stretch(double l, int usual_l_max) {
  return 1 + smooth_step(l, usual_l_max + 200, usual_l_max + 1200);
}

/// The precision's step suits acoustic peaks 300 apart. It shrinks in stages for closer ones, so that
/// the multipoles stay the same between nearby models.
double multipole_step(const Scales& scales, double horizon) {
  const double peak_spacing = std::numbers::pi * scales.last_scattering_radius() / horizon;
  double step = scales.precision.l_step;
  for (double suited = 260; suited > peak_spacing; suited *= 0.75) step *= 0.75;
  return step;
}

}  // namespace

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

PlannedMultipoles multipoles_for(const Request& request, const Scales& scales) {
  const Precision& precision = scales.precision;
  PlannedMultipoles all{request.l_max, unlensed_l_max(request, precision.unlensed_margin),
                        potential_l_max(request, precision.potential_margin)};
  const double step = all.step = multipole_step(scales, scales.sound_horizon);
  const int usual_l_max = unlensed_l_max(request, 1);
  extend(all.sampled, all.unlensed_l_max, precision.log_l_step,
         [&](double l) { return step * margin_stretch(l, usual_l_max); });
  std::vector<int> last_added = halve_low_steps(all.sampled, scales);
  if (const double share = std::fmod(precision.low_l_halvings, 1); share > 0) {
    all.fading = std::move(last_added);
    all.fading_share = share;
  }
  all.potential = all.sampled;
  extend(all.potential, all.potential_l_max, precision.log_l_step / 4, [](double) { return HUGE_VAL; });
  return all;
}

std::vector<int> tensor_multipoles(const Request& request, const Scales& scales) {
  const double step =
      multipole_step(scales, scales.recombination);  // These waves move at the speed of light.
  std::vector<int> all;
  extend(all, request.tensor_l_max, scales.precision.log_l_step, [&](double) { return step; });
  halve_low_steps(all, scales);
  return all;
}

}  // namespace darkdecay
