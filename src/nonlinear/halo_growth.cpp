#include "nonlinear/halo_growth.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "darkdecay/errors.hpp"
#include "nonlinear/relics.hpp"

namespace darkdecay {
namespace {

constexpr int kSteps = 92;
constexpr double kStep = 0.1, kFirstLnA = -kSteps * kStep;

double place(double a) { return std::max(0.0, (std::log(a) - kFirstLnA) / kStep); }

}  // namespace

HaloGrowth::HaloGrowth(const Background& background)
    : HaloGrowth([&](double a) {
        const BackgroundState state = background.at(a);
        const double matter = matter_at_rest(background, state);
        return Densities{matter,
                         matter + 3 * state.products.p + state.lambda + state.fluid.rho + state.curvature};
      }) {}

HaloGrowth HaloGrowth::with_lambda(double Omega_m) {
  return HaloGrowth([=](double a) {
    const double matter = Omega_m / (a * a * a);
    return Densities{matter, matter + 1 - Omega_m};
  });
}

/// Runge-Kutta steps in ln a of d/dt (a^2 dg/dt) = (3/2) a^2 rho_m g.
HaloGrowth::HaloGrowth(const std::function<Densities(double a)>& densities) {
  struct Moment {
    double a, inertia, Omega_m;  ///< The inertia is a^2 H.
  };
  const auto moment = [&](double step) {
    const double a = std::exp(kFirstLnA + kStep * step);
    const auto [matter, total] = densities(a);
    if (!(total > 0))
      throw ComputationError("the halo model needs a universe that expands without its radiation");
    return Moment{a, a * a * std::sqrt(total), matter / total};
  };
  using State = std::array<double, 3>;  // g, a^2 dg/dt and G.
  const auto slope = [](const Moment& m, const State& y) {
    return State{y[1] / m.inertia, 1.5 * m.Omega_m * m.inertia * y[0], y[0]};
  };
  const auto moved = [](const State& y, const State& by, double h) {
    return State{y[0] + h * by[0], y[1] + h * by[1], y[2] + h * by[2]};
  };

  Moment now = moment(0);
  const double rate = 1 - 0.6 * (1 - now.Omega_m), first = std::pow(now.a, rate);  // For early dark energy.
  State y{first, rate * first * now.inertia, first / rate};
  std::vector<double> ln_Omega_m, factor, integral, ln_factor, ln_a;
  for (int step = 0;; ++step) {
    ln_Omega_m.push_back(std::log(now.Omega_m));
    factor.push_back(y[0] / now.a);
    integral.push_back(y[2] / now.a);
    ln_factor.push_back(std::log(y[0]));
    ln_a.push_back(kFirstLnA + kStep * step);
    if (step == kSteps) break;
    const Moment middle = moment(step + 0.5), next = moment(step + 1);
    const State k1 = slope(now, y), k2 = slope(middle, moved(y, k1, kStep / 2));
    const State k3 = slope(middle, moved(y, k2, kStep / 2)), k4 = slope(next, moved(y, k3, kStep));
    for (std::size_t i = 0; i < y.size(); ++i) y[i] += kStep / 6 * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]);
    now = next;
  }
  ln_Omega_m_ = UniformCurve(ln_Omega_m);
  factor_over_a_ = UniformCurve(factor);
  integral_over_a_ = UniformCurve(integral);
  first_ln_factor_ = ln_factor.front();
  ln_a_ = Spline(ln_factor, std::move(ln_a));
}

double HaloGrowth::Omega_m(double a) const { return std::exp(ln_Omega_m_(place(a))); }
double HaloGrowth::factor(double a) const { return a * factor_over_a_(place(a)); }
double HaloGrowth::integral(double a) const { return a * integral_over_a_(place(a)); }

double HaloGrowth::scale_factor(double ln_factor) const {
  return std::exp(ln_factor < first_ln_factor_ ? kFirstLnA + ln_factor - first_ln_factor_ : ln_a_(ln_factor));
}

}  // namespace darkdecay
