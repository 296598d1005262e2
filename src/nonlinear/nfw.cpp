// With x = k r_s, y = (1 + c) x, and the auxiliary functions f and g of the sine and cosine integrals
// (Abramowitz & Stegun 5.2.6-7), the transform is g(x) + (f(y) - 1 / y) sin(c x) - g(y) cos(c x).
#include "nonlinear/nfw.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "numerics/simd_math.hpp"
#include "numerics/sine_integral.hpp"
#include "numerics/uniform_curve.hpp"

namespace darkdecay {
namespace {

/// Below this k r_vir, three terms of the power series are good to 1e-7.
constexpr double kSeriesBelow = 0.3;
/// Between these values of k r_vir the edge's terms fade.
constexpr double kRingingFrom = 15, kRingingTo = 40;

/// A function of ln x, to be read at steps of NfwProfile::kLnKStep. That is a whole number of the table's
/// steps, so all those places are equally far into their pieces, and their coefficients are stored side by
/// side.
class SteppedCurve {
 public:
  static constexpr double kFirst = -30, kLast = 30;
  static constexpr int kStride = 4;
  static constexpr double kStep = NfwProfile::kLnKStep / kStride;

  template <class Function>
  explicit SteppedCurve(const Function& function) {
    std::vector<double> values(kStride * kLength + 1);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = function(kFirst + static_cast<double>(i) * kStep);
    const UniformCurve curve(values);
    for (int i = 0; i < kStride * kLength; ++i) {
      for (int n = 0; n < kPowers; ++n) table_[i % kStride][n][i / kStride] = curve.coefficients(i)[n];
    }
  }

  /// At ln x and the seven places after it. No halo has its transform taken outside the table.
  template <class V>
  DARKDECAY_INLINE V from(double ln_x) const {
    const double place =
        std::max(0.0, std::min((ln_x - kFirst) * (1 / kStep), kStride * (kLength - kLanes) - 1.0));
    const int piece = static_cast<int>(place);
    const auto& powers = table_[piece % kStride];
    V sum = V::load(&powers[kPowers - 1][piece / kStride]);
#pragma GCC unroll 5
    for (int n = kPowers - 2; n >= 0; --n) sum = sum * (place - piece) + V::load(&powers[n][piece / kStride]);
    return sum;
  }

 private:
  static constexpr int kPowers = 6, kLength = static_cast<int>((kLast - kFirst) / NfwProfile::kLnKStep);
  std::array<std::array<std::array<double, kLength>, kPowers>, kStride> table_{};
};

struct Auxiliaries {
  double g, f_less_inverse;
};

/// g(x), and f(x) - 1 / x.
Auxiliaries auxiliaries(double ln_x) {
  constexpr double kAsymptoticFrom = 100;
  const double x = std::exp(ln_x);
  if (x > kAsymptoticFrom) {
    const double u = 1 / (x * x);
    return {u * (1 - 6 * u * (1 - 20 * u * (1 - 42 * u))), -2 * u / x * (1 - 12 * u * (1 - 30 * u))};
  }
  const SineIntegrals integrals = sine_integrals(x);
  const double si = integrals.si - std::numbers::pi / 2, ci = std::numbers::egamma + ln_x - integrals.cin;
  return {-ci * std::cos(x) - si * std::sin(x), ci * std::sin(x) - si * std::cos(x) - 1 / x};
}

}  // namespace

NfwProfile::NfwProfile(double virial_radius, double concentration)
    : radius_(virial_radius),
      ln_scale_radius_(std::log(virial_radius / concentration)),
      ln_one_plus_c_(std::log1p(concentration)) {
  const double c = concentration, edge = c / (1 + c), r_s2 = std::pow(virial_radius / c, 2);
  mass_ = ln_one_plus_c_ - edge;
  second_ = r_s2 * (c * (c / 2 - 2) + 3 * ln_one_plus_c_ - edge) / (6 * mass_);
  fourth_ =
      r_s2 * r_s2 * (c * (c * (c * (c / 4 - 2.0 / 3) + 1.5) - 4) + 5 * ln_one_plus_c_ - edge) / (120 * mass_);
}

void NfwProfile::windows(double first_ln_k, std::span<const Lanes> k, Lanes* out, InstructionSet set) const {
  static const SteppedCurve g([](double ln_x) { return auxiliaries(ln_x).g; });
  static const SteppedCurve f([](double ln_x) { return auxiliaries(ln_x).f_less_inverse; });
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    for (std::size_t pack = 0; pack < k.size(); ++pack) {
      const V k2 = V(k[pack]) * V(k[pack]), phase = radius_ * V(k[pack]);
      V& window = as<V>(out)[pack];
      window = 1.0 - k2 * (second_ - k2 * fourth_);
      if (radius_ * k[pack][kLanes - 1] < kSeriesBelow) continue;
      const double ln_x = first_ln_k + static_cast<double>(pack * kLanes) * kLnKStep + ln_scale_radius_,
                   ln_y = ln_x + ln_one_plus_c_;
      V sum = g.from<V>(ln_x);
      if (radius_ * k[pack][0] < kRingingTo) {
        const SineAndCosine<V> wave = sine_and_cosine(phase);
        const V edge = f.from<V>(ln_y) * wave.sine - g.from<V>(ln_y) * wave.cosine;
        sum += edge * (1.0 - smooth_step(phase, kRingingFrom, kRingingTo));
      }
      window = by_sign(phase - kSeriesBelow, window, sum * (1 / mass_));
    }
  });
}

double NfwProfile::window(double k) const {
  const Lanes wavenumbers = k;
  Lanes result;
  windows(std::log(k), {&wavenumbers, 1}, &result, InstructionSet::portable);
  return result[0];
}

}  // namespace darkdecay
