#include "modes/source_power.hpp"

#include <algorithm>

namespace darkdecay {
namespace {

constexpr double kBump = 15;  // The last multipole of the peak that reionisation makes.

/// A source on its way through time. The kernel is (1 + x) exp(-x), with x = k |tau - tau'| / 2. Its
/// transform passes the wavenumbers along the line of sight up to about k / 2, as the Bessel functions do.
template <class V>
struct Smoothed {
  V now = 0.0;
  V past = 0.0;                 ///< The sum of the kernel times the earlier samples, and half of this one.
  V plain = 0.0, sloped = 0.0;  ///< Its two terms.

  /// The lanes of the sample are `stride` apart. It is x after the last, and `fall` is exp(-x).
  DARKDECAY_INLINE void advance(const double* sample, std::size_t stride, const V& scale, const V& x,
                                const V& fall) {
    using Register = typename V::Register;
    constexpr int kWidth = kLanes / V::kParts;
#pragma GCC unroll 4
    for (int part = 0; part < V::kParts; ++part) {
      Register values;
#pragma GCC unroll 8
      for (int i = 0; i < kWidth; ++i) values[i] = sample[(part * kWidth + i) * stride];
      now.part[part] = values;
    }
    now *= scale;
    sloped = fall * (sloped + x * plain);
    plain = fall * plain + now;
    past = plain + sloped - 0.5 * now;
  }

  /// What this time adds to the double sum of two sources.
  DARKDECAY_INLINE friend V operator*(const Smoothed& a, const Smoothed& b) {
    return a.now * b.past + b.now * a.past;
  }
};

}  // namespace

RaggedRows unset_block(const CmbSources& sources, std::size_t first_mode) {
  return sources.unset_rows(first_mode, kLanes, kScatteredKinds.size());
}

std::array<ModePower, kLanes> block_power(const CmbSources& sources, const RaggedRows& rows,
                                          std::size_t first_mode, const RaggedRows& errors,
                                          InstructionSet set) {
  const std::vector<double>& times = sources.times;
  const std::size_t length = rows.row(CmbSources::kTemperature, first_mode).size() * kLanes;
  const std::size_t count = std::min(sources.samples(sources.k[first_mode]), times.size() - 1);
  const double *const temperature = rows.row(CmbSources::kTemperature, first_mode).front().data(),
                      *const polarisation = rows.row(CmbSources::kPolarisation, first_mode).front().data(),
                      *const temperature_error = errors.row(CmbSources::kTemperature, 0).front().data(),
                      *const polarisation_error = errors.row(CmbSources::kPolarisation, 0).front().data();
  std::array<ModePower, kLanes> result;
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    Smoothed<V> t, e, t_error, e_error;
    const V rate = 0.5 * V::load(&sources.k[first_mode]);
    V tt = 0.0, ee = 0.0, tt_change = 0.0, ee_change = 0.0, te_change = 0.0;
    for (std::size_t i = 0; i < count; ++i) {
      const V x = rate * (i > 0 ? times[i] - times[i - 1] : 0), fall = exp(-x);
      // What is near goes to the lowest multipoles, where the power of reionisation outweighs it.
      const V l = 2 * sources.radius(i) * rate, share = l / sqrt(l * l + kBump * kBump);
      const V per_area = share * (1 / (sources.radius(i) * sources.radius(i)));
      t.advance(temperature + i, length, per_area, x, fall);
      e.advance(polarisation + i, length, share, x, fall);
      t_error.advance(temperature_error + i, length, per_area, x, fall);
      e_error.advance(polarisation_error + i, length, share, x, fall);
      tt += t * t;
      ee += e * e;
      tt_change += t * t_error;
      ee_change += e * e_error;
      te_change += t * e_error + e * t_error;
    }
    // Far down the damping tail most of the temperature's power is in the later sources, which Limber's
    // approximation takes. They are smooth, so the kernel gives its integral.
    for (const LimberNode& node : sources.limber) {
      if (sources.scales.today - node.distance <= times[count]) break;
      const V late = V::load(&node.temperature[first_mode]);
      tt += 4 * node.weight * late * late / rate;
    }
    for (int lane = 0; lane < kLanes; ++lane)
      result[lane] = {tt[lane], ee[lane], 2 * tt_change[lane], 2 * ee_change[lane], te_change[lane]};
  });
  return result;
}

void project(const Scales& scales, const double* k, std::span<ModePower> modes) {
  // From one mode to the next. Among the acoustic peaks it fills the troughs as far as the sky does. Below
  // them the modes lie far closer than the width of a multipole's kernel.
  constexpr double kAcousticFall = 0.6, kLongWaveFall = 0.9;
  for (std::size_t i = modes.size() - 1; i-- > 0;) {
    const double phase = k[i] * scales.sound_horizon;
    const double fall = std::lerp(kAcousticFall, kLongWaveFall, 1 / (1 + phase * phase));
    for (const auto member : {&ModePower::tt, &ModePower::ee, &ModePower::tt_change, &ModePower::ee_change,
                              &ModePower::te_change})
      modes[i].*member += fall * modes[i + 1].*member;
  }
}

double share_in_request(const Scales& scales, double k) {
  return 1 - smooth_step(k, scales.requested_k, scales.requested_k + std::numbers::pi / scales.sound_horizon);
}

void note_in_cmb(const Scales& scales, const Request& request, ErrorSource source, double k,
                 const ModePower& mode, double factor, ErrorBudget& budget) {
  const double l = k * scales.last_scattering_radius(), place = std::clamp<double>(l, 2, request.l_max);
  factor *= smooth_step(l, 1, 2) * share_in_request(scales, k);
  if (request.temperature) budget.note(source, Spectrum::tt, place, factor * mode.tt_change / mode.tt);
  if (request.polarisation) budget.note(source, Spectrum::ee, place, factor * mode.ee_change / mode.ee);
  if (request.temperature && request.polarisation)
    budget.note(source, Spectrum::te, place, factor * mode.te_change / std::sqrt(mode.tt * mode.ee));
}

}  // namespace darkdecay
