#include "projection/flat_sky.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/differences.hpp"
#include "numerics/graded_grid.hpp"
#include "numerics/lane_buffer.hpp"
#include "numerics/simd_waves.hpp"

namespace darkdecay {
namespace {

constexpr int kMultipoleStencil = 12;
constexpr int kWavesPerPass = 3;  // Their sums fill twelve registers.
// Multipoles past either end, which keep the differences central.
constexpr int kSpareMultipoles = 8;
constexpr double kIsTemperature[kLanes] = {1, 1, 1, 1, 0, 0, 0, 0};  // Of the lanes of a Transform.

/// A function of nu = l + 1/2, on the grid nu = (i + 1/2 - kSpareMultipoles) step.
struct SkyCurve {
  std::vector<double> values;
  double step;

  double nu(std::size_t i) const { return (static_cast<double>(i) + 0.5 - kSpareMultipoles) * step; }

  /// The derivative by y = nu^2.
  SkyCurve slope() const {
    const Differences& differences = Differences::shared();
    SkyCurve result{std::vector<double>(values.size()), step};
    for (std::size_t i = 0; i < values.size(); ++i) {
      result.values[i] = differences.at<double>(i, values.size(), [&](std::size_t j) { return values[j]; }) /
                         (2 * nu(i) * step);
    }
    for (int i = 0; i < kSpareMultipoles; ++i) result.values[i] = result.values[2 * kSpareMultipoles - 1 - i];
    return result;
  }
};

/// From the plane's spectrum to the sphere's, by MacDonald's (1914) expansion of P_l about J_0. `bend` is
/// K S^2, by which a curved space's distances differ from D.
void wrap_on_sphere(SkyCurve& cl, double bend) {
  const SkyCurve first = cl.slope(), second = first.slope(), third = second.slope();
  for (std::size_t i = 0; i < cl.values.size(); ++i) {
    const double y = cl.nu(i) * cl.nu(i);
    cl.values[i] -= (1 - bend) / 3 * y * y * third.values[i] + (1 - 2 * bend / 3) * y * second.values[i] +
                    first.values[i] / 4;
  }
}

}  // namespace

FlatSky::FlatSky(const CmbSources& sources, const RaggedRows& rows, int last_multipole, double l_step,
                 const Executor& executor)
    : sources_(sources),
      l_step_(l_step),
      l_count_(static_cast<std::size_t>(last_multipole / l_step) + 1 + kSpareMultipoles),
      in_k_(sources.k) {
  const Scales& scales = sources.scales;
  const std::vector<double>& k = sources.k;
  choose_parallel_wavenumbers();
  first_mode_ = in_k_.value(scales.flat_sky_k).first;
  starts_.assign(first_mode_ + 1, 0);
  for (std::size_t mode = first_mode_; mode < k.size(); ++mode) {
    // The last stencil also serves all that lies past its middle.
    const double reach =
        mode + kModeOrder < k.size() ? k[std::max<std::size_t>(mode + kModeOrder / 2, kModeOrder)] : HUGE_VAL;
    const std::size_t count =
        std::ranges::upper_bound(parallel_, std::hypot(reach, scales.space.wavenumber())) - parallel_.begin();
    starts_.push_back(starts_.back() + (count + kWavesPerPass - 1) / kWavesPerPass * kWavesPerPass);
  }
  transforms_.reset(new Transform[starts_.back()]);

  const std::size_t times = sources.samples(scales.flat_sky_k);
  std::vector<Lanes> time_weights(times);
  std::vector<double> waves((parallel_.size() + kWavesPerPass) * times * 2);  // [pass][time][wave][cos, sin]
  const std::size_t passes = (parallel_.size() + kWavesPerPass - 1) / kWavesPerPass;
  for (std::size_t i = 0; i < times; ++i) {
    const double radius = scales.space.sine(scales.today - sources.times[i]);
    const double depth = std::log(scales.last_scattering_radius() / radius);
    double weight = 1 / (radius * radius * radius);
    for (int power = 0; power < kPowers; weight *= depth / ++power)
      time_weights[i][power] = time_weights[i][kPowers + power] = weight;
  }
  with_instruction_set(executor.instruction_set(), [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    std::vector<double> padded = parallel_;
    padded.resize(lane_packs(passes * kWavesPerPass) * kLanes);
    for (std::size_t i = 0; i < times; ++i) {
      for (std::size_t n = 0; n < passes * kWavesPerPass; n += kLanes) {
        const auto wave = sine_and_cosine(V::load(&padded[n]) * (sources.times[i] - scales.recombination));
        for (std::size_t m = n; m < std::min(n + kLanes, passes * kWavesPerPass); ++m) {
          double* place = &waves[2 * ((m / kWavesPerPass * times + i) * kWavesPerPass + m % kWavesPerPass)];
          place[0] = wave.cosine[m - n];
          place[1] = wave.sine[m - n];
        }
      }
    }
  });
  executor.for_each(k.size() - first_mode_, [&](std::size_t task) {
    with_instruction_set(executor.instruction_set(), [&]<class Isa>(Isa) {
      transform<Doubles<Isa>>(rows, k.size() - 1 - task, waves, time_weights);
    });
  });
}

// The midpoint rule repeats the shell along the line of sight. The period must hold the sound horizon, the
// sources' tail, and the width that the handover in k gives the correlations.
void FlatSky::choose_parallel_wavenumbers() {
  constexpr double kTailShare = 0.7;  // The rest has all but faded.
  const Scales& scales = sources_.scales;
  const Precision& precision = scales.precision;
  const auto density = [&](double parallel) {
    const double tail = kTailShare * precision.source_tail / std::hypot(scales.flat_sky_k, parallel);
    return (precision.flat_sky_period * scales.recombination + tail) / (2 * std::numbers::pi);
  };
  const std::vector<double> halves =
      graded_grid(0, scales.cmb_k, [&](double parallel) { return 2 * density(parallel); });
  for (std::size_t i = 1; i < halves.size(); i += 2) {
    parallel_.push_back(halves[i]);
    widths_.push_back(1 / density(halves[i]));
  }
}

template <class V>
void FlatSky::transform(const RaggedRows& rows, std::size_t mode, std::span<const double> waves,
                        std::span<const Lanes> time_weights) {
  const std::size_t times = std::min(time_weights.size(), sources_.samples(sources_.k[mode]));
  const double *const temperature = rows.row(CmbSources::kTemperature, mode).front().data(),
                      *const polarisation = rows.row(CmbSources::kPolarisation, mode).front().data();
  const V is_temperature = V::load(kIsTemperature);
  const LaneBuffer storage(times);
  V* const source = as<V>(&storage[0]);
  for (std::size_t i = 0; i < times; ++i)
    source[i] =
        V(time_weights[i]) * (is_temperature * temperature[i] + (1.0 - is_temperature) * polarisation[i]);
  for (std::size_t n = 0; starts_[mode] + n < starts_[mode + 1]; n += kWavesPerPass) {
    const double* wave = &waves[2 * n * time_weights.size()];
    V sums[2 * kWavesPerPass] = {0.0, 0.0, 0.0, 0.0, 0.0, 0.0};
    for (std::size_t i = 0; i < times; ++i) {
#pragma GCC unroll 6
      for (V& sum : sums) sum += *wave++ * source[i];
    }
    V* const out = as<V>(&transforms_[starts_[mode] + n].real);
#pragma GCC unroll 6
    for (int i = 0; i < 2 * kWavesPerPass; ++i) out[i] = sums[i];
  }
}

template <class V>
FlatSky::Terms FlatSky::integrate(double nu, const Primordial& primordial) const {
  const Scales& scales = sources_.scales;
  const double across = nu / scales.last_scattering_radius();
  std::array<V, kLanes> products;  // Of each lane of the transforms with each other.
  products.fill(0.0);
  const V is_temperature = V::load(kIsTemperature);
  for (std::size_t n = 0, above = first_mode_; n < parallel_.size(); ++n) {
    const double q2 = across * across + parallel_[n] * parallel_[n], k2 = q2 - scales.space.curvature;
    const double k = std::sqrt(std::max(k2, 0.0)), share = scales.flat_sky_share(k);
    if (share == 0) continue;
    const Stencil<kModeOrder> stencil = in_k_.next_value(k, above);
    V real = 0.0, imaginary = 0.0;
#pragma GCC unroll 8
    for (int j = 0; j < kModeOrder; ++j) {
      const Transform& mode = transforms_[starts_[stencil.first + j] + n];
      real += stencil.weights[j] * V(mode.real);
      imaginary += stencil.weights[j] * V(mode.imaginary);
    }
    const double inverse_k2 = 1 / k2;  // Polarisation's source has this factor over temperature's.
    const double weight =
        2 * std::numbers::pi * widths_[n] * share * primordial.power(k) * inverse_k2 / std::sqrt(q2);
    const V scale = is_temperature + inverse_k2 * (1.0 - is_temperature);
    real *= scale;
    imaginary *= scale;
    const V weighted_real = weight * real, weighted_imaginary = weight * imaginary;
#pragma GCC unroll 8
    for (int i = 0; i < kLanes; ++i)
      products[i] += weighted_real[i] * real + weighted_imaginary[i] * imaginary;
  }
  Terms terms{};
  for (int power = 0; power < kPowers; ++power) {
    for (int i = 0; i <= power; ++i) {
      terms[0][power] += products[i][power - i];
      terms[1][power] += products[kPowers + i][kPowers + power - i];
      terms[2][power] += products[i][kPowers + power - i];
    }
  }
  return terms;
}

FlatSky::Spectra FlatSky::spectra(std::span<const int> multipoles, const Primordial& primordial,
                                  const Executor& executor) const {
  constexpr std::size_t kMultipolesPerTask = 16;
  const SkyCurve zero{std::vector<double>(kSpareMultipoles + l_count_), l_step_};
  std::vector<Terms> terms(zero.values.size());
  executor.for_each((l_count_ + kMultipolesPerTask - 1) / kMultipolesPerTask, [&](std::size_t task) {
    with_instruction_set(executor.instruction_set(), [&]<class Isa>(Isa) {
      const std::size_t first = kSpareMultipoles + task * kMultipolesPerTask;
      for (std::size_t i = first; i < std::min(first + kMultipolesPerTask, terms.size()); ++i)
        terms[i] = integrate<Doubles<Isa>>(zero.nu(i), primordial);
    });
  });
  for (int i = 0; i < kSpareMultipoles; ++i) terms[i] = terms[2 * kSpareMultipoles - 1 - i];

  std::vector<double> nodes(terms.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = zero.nu(i);
  const Lagrange<kMultipoleStencil> in_nu(nodes);
  const Scales& scales = sources_.scales;
  const auto spectrum = [&](int product, int spins) {
    SkyCurve cl = zero;
    for (int power = kPowers - 1; power >= 0; --power) {
      cl = cl.slope();
      for (std::size_t i = 0; i < nodes.size(); ++i)
        cl.values[i] = terms[i][product][power] + nodes[i] * nodes[i] * cl.values[i];
    }
    wrap_on_sphere(cl, scales.space.curvature * std::pow(scales.last_scattering_radius(), 2));
    std::vector<double> sampled;
    sampled.reserve(multipoles.size());
    for (const double l : multipoles) {
      const double spin = std::sqrt((l - 1) * l * (l + 1) * (l + 2));
      sampled.push_back(std::pow(spin, spins) *
                        in_nu.value(l + 0.5).apply([&](std::size_t i) { return cl.values[i]; }));
    }
    return sampled;
  };
  return {spectrum(0, 0), spectrum(1, 2), spectrum(2, 1)};
}

}  // namespace darkdecay
