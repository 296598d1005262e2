#include "spectra/line_of_sight.hpp"

#include <numbers>

#include "numerics/smooth_step.hpp"
#include "spectra/bessel_table.hpp"

namespace darkdecay {
namespace {

constexpr int kSourceOrder = 8;
constexpr std::size_t kWavenumbersPerTask = 48;
// The grid in k turns from logarithmic to even over this many nodes.
constexpr double kLogarithmicNodes = 5;

}  // namespace

/// The work space of one task.
class LineOfSight::Integrator {
 public:
  Integrator(const CmbSources& sources, const Lagrange<kSourceOrder>& in_k, const BesselTable& bessel)
      : sources_(sources),
        in_k_(in_k),
        bessel_(bessel),
        packs_(lane_packs(sources.times.size())),
        source_(CmbSources::kKinds * packs_) {}

  /// The first `Kinds` transfer functions at one wavenumber.
  template <class V, int Kinds>
  void integrate(double k, const std::array<Lanes*, CmbSources::kKinds>& out) {
    const std::size_t samples = sources_.samples(k);
    interpolate<V, Kinds>(k, samples);
    const auto position = [&](std::size_t i) {
      return k * (1 / BesselTable::kSpacing) * (sources_.scales.today - sources_.times[i]);
    };
    const auto first = static_cast<std::size_t>(position(samples - 1));
    const std::size_t rows = static_cast<std::size_t>(position(0)) + BesselTable::kTaps - first;
    spread_.assign(Kinds * rows, 0.0);

    // Neighbours touch the same rows, and would wait for each other's stores.
    constexpr std::size_t kStride = 16;
    for (std::size_t start = 0; start < kStride; ++start) {
      for (std::size_t i = start; i < samples; i += kStride) {
        const double x = position(i);
        const auto row = static_cast<std::ptrdiff_t>(x);
#pragma GCC unroll 2
        for (int pack = 0; pack < BesselTable::kTapPacks; ++pack) {
          const V taps = bessel_.taps<V>(x - static_cast<double>(row), pack);
#pragma GCC unroll 3
          for (int kind = 0; kind < Kinds; ++kind) {
            double* target = &spread_[kind * rows + row - first + pack * kLanes];
            (V::load(target) + source_[kind * packs_].data()[i] * taps).store(target);
          }
        }
      }
    }

    constexpr int kWidth = V::kParts == 1   ? 4
                           : V::kParts == 2 ? 2
                                            : 1;  // Packs at a time, to fill the registers.
    std::size_t pack = 0;
    for (; pack + kWidth <= bessel_.packs(); pack += kWidth)
      multiply<V, Kinds, kWidth>(first, rows, pack, out);
    for (; pack < bessel_.packs(); ++pack) multiply<V, Kinds, 1>(first, rows, pack, out);
  }

 private:
  template <class V, int Kinds>
  void interpolate(double k, std::size_t samples) {
    const Stencil<kSourceOrder> stencil = in_k_.value(std::log(k));
    for (int kind = 0; kind < Kinds; ++kind) {
      std::array<double, kSourceOrder> weights;
      std::array<const V*, kSourceOrder> rows;
      for (int n = 0; n < kSourceOrder; ++n) {
        weights[n] = stencil.weights[n] * (kind == CmbSources::kPolarisation ? 1 : k * k);
        rows[n] = as<V>(sources_.row(static_cast<CmbSources::Kind>(kind), stencil.first + n));
      }
      for (std::size_t pack = 0; pack < lane_packs(samples); ++pack) {
        V sum = 0.0;
#pragma GCC unroll 8
        for (int n = 0; n < kSourceOrder; ++n) sum += weights[n] * rows[n][pack];
        as<V>(source_.data())[kind * packs_ + pack] = sum;
      }
    }
  }

  template <class V, int Kinds, int Width>
  void multiply(std::size_t first, std::size_t rows, std::size_t pack,
                const std::array<Lanes*, CmbSources::kKinds>& out) const {
    V sums[Kinds * Width];
#pragma GCC unroll 12
    for (V& sum : sums) sum = 0.0;
    for (std::size_t n = std::max(first, bessel_.first_row(pack)); n < first + rows; ++n) {
      const V* bessel = as<V>(bessel_.row(n)) + pack;
#pragma GCC unroll 12
      for (int i = 0; i < Kinds * Width; ++i)
        sums[i] += spread_[i / Width * rows + n - first] * bessel[i % Width];
    }
#pragma GCC unroll 12
    for (int i = 0; i < Kinds * Width; ++i) as<V>(out[i / Width])[pack + i % Width] = sums[i];
  }

  const CmbSources& sources_;
  const Lagrange<kSourceOrder>& in_k_;
  const BesselTable& bessel_;
  std::size_t packs_;
  std::vector<Lanes> source_;
  std::vector<double> spread_;
};

LineOfSight::LineOfSight(const CmbSources& sources, const std::vector<int>& multipoles,
                         const Precision& precision, const Executor& executor) {
  // Delta_l^2 holds no frequency in k above 2 tau_0, so the trapezoid rule is exact for steps below pi /
  // tau_0.
  const double step = precision.transfer_k_step * std::numbers::pi / sources.scales.today,
               scale = kLogarithmicNodes * step;
  const double last = std::min(sources.scales.cmb_k, sources.k.back());
  for (int i = 0;; ++i) {
    const double u = std::log(sources.k.front() / scale) + i / kLogarithmicNodes + 0.1;
    const double k = scale * (std::max(u, 0.0) + std::log1p(std::exp(-std::abs(u))));
    if (k >= last) break;
    k_.push_back(k);
    weights_.push_back(step / (k * (1 + std::exp(-u))) * (1 - smooth_step(k, 0.97 * last, last)));
    if (k < sources.scales.limber_k) ++lensed_count_;
  }

  const BesselTable bessel(multipoles, last * sources.scales.today, executor);
  const Lagrange<kSourceOrder> in_k(logarithms(sources.k));
  packs_ = bessel.packs();
  values_.reset(new Lanes[offset(CmbSources::kLensing, lensed_count_)]);
  executor.for_each((k_.size() + kWavenumbersPerTask - 1) / kWavenumbersPerTask, [&](std::size_t task) {
    Integrator integrator(sources, in_k, bessel);
    with_instruction_set(executor.instruction_set(), [&]<class Isa>(Isa) {
      for (std::size_t i = task * kWavenumbersPerTask;
           i < std::min(k_.size(), (task + 1) * kWavenumbersPerTask); ++i) {
        const auto out = [&](CmbSources::Kind kind) { return &values_[offset(kind, i)]; };
        if (i < lensed_count_) {
          integrator.integrate<Doubles<Isa>, 3>(
              k_[i],
              {out(CmbSources::kTemperature), out(CmbSources::kPolarisation), out(CmbSources::kLensing)});
        } else {
          integrator.integrate<Doubles<Isa>, 2>(
              k_[i], {out(CmbSources::kTemperature), out(CmbSources::kPolarisation), nullptr});
        }
      }
    });
  });
}

}  // namespace darkdecay
