#include "projection/near_lenses.hpp"

#include <algorithm>
#include <numbers>

#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

constexpr int kOrder = 6;
// The period in distance of the sum over k_parallel, in units of tau_rec. It holds the whole shell.
constexpr double kPeriod = 3.4;
// Of the precision's cmb_k_parallel: the lenses' own transform falls as 1 / k_parallel^2.
constexpr double kReach = 0.5;

/// exp(i k_parallel (tau - tau_rec)) at the midpoints of the steps in k_parallel: [time][pack].
struct Waves {
  std::vector<Lanes> cosine, sine;

  Waves(std::span<const double> times, double origin, double step, std::size_t packs)
      : cosine(times.size() * packs), sine(times.size() * packs) {
    for (std::size_t i = 0; i < times.size(); ++i) {
      const double half = step * (times[i] - origin) / 2;
      double c = std::cos(half), s = std::sin(half);
      const double turn_c = c * c - s * s, turn_s = 2 * c * s;
      for (std::size_t n = 0; n < packs * kLanes; ++n) {
        cosine[i * packs + n / kLanes][n % kLanes] = c;
        sine[i * packs + n / kLanes][n % kLanes] = s;
        const double next = c * turn_c - s * turn_s;
        s = c * turn_s + s * turn_c;
        c = next;
      }
    }
  }
};

}  // namespace

/// The real part of each source's transform times the conjugate of the lenses': [mode][k_parallel].
std::vector<NearLenses::Cross> NearLenses::correlations(const CmbSources& sources, const RaggedRows& rows,
                                                        double step, std::size_t packs, InstructionSet set) {
  const Scales& scales = sources.scales;
  const std::span<const double> times = std::span(sources.times).first(sources.near_samples());
  const Waves waves(times, scales.recombination, step, packs);
  std::vector<double> early(times.size()), inverse_distance(times.size());
  for (std::size_t i = 0; i < times.size(); ++i) {
    inverse_distance[i] = 1 / sources.scales.space.sine(scales.today - times[i]);
    early[i] = (1 - limber_cross_share(scales, times[i])) * std::pow(inverse_distance[i], 3);
  }
  std::vector<Cross> result(sources.k.size() * packs * kLanes);
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    for (std::size_t mode = 0; mode < sources.k.size(); ++mode) {
      if (sources.exact_share(sources.k[std::min(mode + kOrder, sources.k.size() - 1)]) == 1) continue;
      const double *const temperature = rows.row(CmbSources::kTemperature, mode).front().data(),
                          *const polarisation = rows.row(CmbSources::kPolarisation, mode).front().data(),
                          *const lenses = rows.row(CmbSources::kNearLenses, mode).front().data();
      const std::size_t count = std::min(times.size(), sources.samples(sources.k[mode]));
      for (std::size_t pack = 0; pack < packs; ++pack) {
        V t_real = 0.0, t_imaginary = 0.0, e_real = 0.0, e_imaginary = 0.0, p_real = 0.0, p_imaginary = 0.0;
        for (std::size_t i = 0; i < count; ++i) {
          const V cosine(waves.cosine[i * packs + pack]), sine(waves.sine[i * packs + pack]);
          const double t = early[i] * temperature[i], e = early[i] * polarisation[i],
                       p = inverse_distance[i] * lenses[i];
          t_real += t * cosine;
          t_imaginary += t * sine;
          e_real += e * cosine;
          e_imaginary += e * sine;
          p_real += p * cosine;
          p_imaginary += p * sine;
        }
        const V t = t_real * p_real + t_imaginary * p_imaginary,
                e = e_real * p_real + e_imaginary * p_imaginary;
        for (int lane = 0; lane < kLanes; ++lane)
          result[(mode * packs + pack) * kLanes + lane] = {t[lane], e[lane]};
      }
    }
  });
  return result;
}

// C_l = 2 pi int_0^inf dk_parallel P(k) / k^3 Re(X Y*), where X is the transform of a source over its
// distance.
NearLenses::NearLenses(const CmbSources& sources, const RaggedRows& source_rows,
                       const std::vector<int>& multipoles, InstructionSet set)
    : rows_(multipoles.size()) {
  const Scales& scales = sources.scales;
  const double step = 2 * std::numbers::pi / (kPeriod * scales.recombination);
  const double reach = kReach * scales.precision.cmb_k_parallel / scales.recombination;
  const auto nodes = static_cast<std::size_t>(std::ceil(reach / step));
  const std::size_t packs = lane_packs(nodes);
  const std::vector<Cross> cross = correlations(sources, source_rows, step, packs, set);
  const Lagrange<kOrder> in_k(sources.k);
  for (std::size_t i = 0, above = 0; i < multipoles.size(); ++i) {
    const double l = multipoles[i], across = (l + 0.5) / sources.scales.last_scattering_radius();
    const double spin = std::sqrt((l - 1) * l * (l + 1) * (l + 2));
    Row& row = rows_[i];
    row.first_mode = in_k.next_value(across, above).first;
    row.weights.resize(in_k.value(std::hypot(across, reach)).first + kOrder - row.first_mode);
    for (std::size_t n = 0; n < nodes; ++n) {
      const double along = (static_cast<double>(n) + 0.5) * step,
                   k = std::sqrt(across * across + along * along);
      const double share = (1 - sources.exact_share(k)) * (1 - smooth_step(along, 0.5 * reach, reach));
      if (share == 0 || k > sources.k.back()) continue;
      const double weight = 2 * std::numbers::pi * step * share / (k * k * k), projection = spin / (k * k);
      const Stencil<kOrder> stencil = in_k.next_value(k, above);
      for (int j = 0; j < kOrder; ++j) {
        const std::size_t mode = stencil.first + j;
        const Cross& value = cross[mode * packs * kLanes + n];
        Cross& sum = row.weights[mode - row.first_mode];
        sum.temperature += weight * stencil.weights[j] * value.temperature;
        sum.polarisation += weight * projection * stencil.weights[j] * value.polarisation;
      }
    }
  }
}

void NearLenses::add(std::span<const double> power, std::vector<double>& tp, std::vector<double>& ep) const {
  for (std::size_t i = 0; i < tp.size(); ++i) {
    Cross sum;
    std::size_t mode = rows_[i].first_mode;
    for (const Cross& weight : rows_[i].weights) {
      sum.temperature += weight.temperature * power[mode];
      sum.polarisation += weight.polarisation * power[mode++];
    }
    tp[i] += sum.temperature;
    ep[i] += sum.polarisation;
  }
}

}  // namespace darkdecay
