#include "projection/tensor_transfer.hpp"

#include <array>
#include <numbers>

#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

RadialSources radial(const TensorSources& sources) {
  return {.space = sources.scales.space,
          .times = sources.times,
          .k = sources.q,
          .shift = 0,
          .rows = sources.rows,
          .lacks_k2 = {},
          .samples = [&sources](double q) { return sources.samples(q); },
          .last_k = sources.highest_q,
          .last_third_k = HUGE_VAL};
}

/// The waves' power a unit of ln q. In a curved space that is P(k) (q^2 - 4K) / (q^2 - K), and an open one
/// has a factor tanh(pi q / 2 sqrt(-K)) from inflation: the convention of CAMB and CLASS. This has the
/// square of the radial functions' norm in it too, q^4 / (q^2 - K) (q^2 - 4K).
double wave_power(const Primordial& primordial, const Space& space, double q) {
  const double q2 = q * q, norm = q2 / (q2 - space.curvature);
  const double open = space.curvature < 0 ? std::tanh(std::numbers::pi / 2 * q / space.wavenumber()) : 1;
  return primordial.tensor_power(std::sqrt(q2 - 3 * space.curvature)) * norm * norm * open;
}

}  // namespace

TensorTransfer::TensorTransfer(const TensorSources& sources, const Request& request, const Executor& executor)
    : space_(sources.scales.space),
      last_q_(sources.highest_q),
      multipoles_(tensor_multipoles(request, sources.scales)),
      grid_(multipoles_, request.tensor_l_max),
      line_(radial(sources), multipoles_, sources.scales.precision, executor) {}

AngularSpectra TensorTransfer::spectra(const Primordial& primordial) const {
  enum Product : int { kTT, kEE, kTE, kBB, kProducts };
  std::vector<std::array<Lanes, kProducts>> sums(line_.packs(), {0.0, 0.0, 0.0, 0.0});
  for (std::size_t i = 0; i < line_.wavenumbers().size(); ++i) {
    const double q = line_.wavenumbers()[i], share = 1 - smooth_step(q, 0.97 * last_q_, last_q_);
    const double weight =
        std::numbers::pi / 4 * line_.weights()[i] * share * wave_power(primordial, space_, q);
    for (std::size_t pack = 0; pack < sums.size(); ++pack) {
      const Lanes &t = line_.row(TensorSources::kTemperature, i)[pack],
                  &e = line_.row(TensorSources::kEModes, i)[pack],
                  &b = line_.row(TensorSources::kBModes, i)[pack];
      sums[pack][kTT] += weight * t * t;
      sums[pack][kEE] += weight * e * e;
      sums[pack][kTE] += weight * t * e;
      sums[pack][kBB] += weight * b * b;
    }
  }
  const auto filled = [&](Product product, int spins) {
    std::vector<double> values;
    values.reserve(multipoles_.size());
    for (std::size_t i = 0; i < multipoles_.size(); ++i) {
      const double l = multipoles_[i];
      values.push_back(sums[i / kLanes][product][i % kLanes] *
                       std::pow((l - 1) * l * (l + 1) * (l + 2), spins / 2.0));
    }
    return grid_.fill(values, 2);
  };
  return {.tt = filled(kTT, 2), .ee = filled(kEE, 0), .te = filled(kTE, 1), .bb = filled(kBB, 0)};
}

}  // namespace darkdecay
