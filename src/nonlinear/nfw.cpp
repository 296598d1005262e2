// With x = k r_s, y = (1 + c) x, and the auxiliary functions f and g of the sine and cosine integrals
// (Abramowitz & Stegun 5.2.6-7), the transform is g(x) + (f(y) - 1 / y) sin(c x) - g(y) cos(c x).
#include "nonlinear/nfw.hpp"

#include <numbers>
#include <vector>

#include "numerics/sine_integral.hpp"
#include "numerics/smooth_step.hpp"
#include "numerics/uniform_curve.hpp"

namespace darkdecay {
namespace {

/// Below this k r_vir, three terms of the power series are good to 1e-7.
constexpr double kSeriesBelow = 0.3;
/// Between these values of k r_vir the edge's terms fade.
constexpr double kRingingFrom = 15, kRingingTo = 40;

/// g(x) and f(x) - 1 / x, against ln x.
class Auxiliaries {
 public:
  Auxiliaries() {
    std::vector<double> g, f;
    for (int i = 0; kFirst + i * kStep < kLast + kStep / 2; ++i) {
      const double ln_x = kFirst + i * kStep, x = std::exp(ln_x);
      const SineIntegrals integrals = sine_integrals(x);
      const double si = integrals.si - std::numbers::pi / 2, ci = std::numbers::egamma + ln_x - integrals.cin;
      g.push_back(-ci * std::cos(x) - si * std::sin(x));
      f.push_back(ci * std::sin(x) - si * std::cos(x) - 1 / x);
    }
    g_ = UniformCurve(g);
    f_ = UniformCurve(f);
  }

  double g(double ln_x) const {
    if (ln_x < kFirst) return g_(0) + kFirst - ln_x;
    return ln_x < kLast ? g_((ln_x - kFirst) / kStep)
                        : g_((kLast - kFirst) / kStep) * std::exp(2 * (kLast - ln_x));
  }
  /// For x above kSeriesBelow.
  double f_less_inverse(double ln_x) const { return ln_x < kLast ? f_((ln_x - kFirst) / kStep) : 0; }

 private:
  static constexpr double kFirst = -12, kLast = 8, kStep = 0.1;
  UniformCurve g_, f_;
};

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

double NfwProfile::window(double k, double ln_k) const {
  const double phase = k * radius_;
  if (phase < kSeriesBelow) return 1 - k * k * (second_ - k * k * fourth_);
  static const Auxiliaries tables;
  const double ln_x = ln_k + ln_scale_radius_, ln_y = ln_x + ln_one_plus_c_;
  double sum = tables.g(ln_x);
  if (phase < kRingingTo) {
    const double edge = tables.f_less_inverse(ln_y) * std::sin(phase) - tables.g(ln_y) * std::cos(phase);
    sum += edge * (1 - smooth_step(phase, kRingingFrom, kRingingTo));
  }
  return sum / mass_;
}

}  // namespace darkdecay
