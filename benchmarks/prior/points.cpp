#include <cmath>
#include <random>

#include "prior.hpp"

namespace darkdecay::prior {
namespace {

constexpr double kEdgeChance = 0.04;  // Of each end of each range, exactly.

class Draws {
 public:
  explicit Draws(std::uint64_t seed) : engine_(seed) {}

  bool chance(double probability) { return unit() < probability; }
  double uniform(double low, double high) { return std::lerp(low, high, unit_with_edges()); }
  double log_uniform(double low, double high) {
    const double t = unit_with_edges();
    return t == 1 ? high : low * std::pow(high / low, t);
  }

 private:
  // The standard fixes the engine's output, but not that of its distributions.
  double unit() { return std::ldexp(static_cast<double>(engine_() >> 11), -53); }
  double unit_with_edges() {
    const double edge = unit();
    return edge < kEdgeChance ? 0 : edge < 2 * kEdgeChance ? 1 : unit();
  }

  std::mt19937_64 engine_;
};

void draw_masses(Draws& draw, Parameters& point) {
  if (draw.chance(0.5)) {
    point.set("v_kick_ddm", draw.chance(kEdgeChance) ? 0 : draw.log_uniform(1e-6, 1));
  } else if (draw.chance(0.3)) {
    point.set("epsilon_dcdm", draw.chance(kEdgeChance) ? 0 : draw.log_uniform(1e-6, 0.5));
  } else {
    const double sum = draw.uniform(0, 1), first = sum * draw.uniform(0, 1);
    point.set("epsilon1_ddm", first).set("epsilon2_ddm", sum - first);
  }
}

void draw_dark_matter(Draws& draw, Parameters& point) {
  const double omega = draw.chance(0.5) ? draw.uniform(0.001, 0.99) : draw.log_uniform(0.001, 0.99);
  if (draw.chance(kEdgeChance)) {
    point.set("omega_cdm", 0).set("omega_ini_dcdm", omega);
  } else {
    point.set("omega_cdm", omega);
    point.set("f_ddm", draw.chance(0.8) ? draw.uniform(0, 1) : draw.log_uniform(1e-8, 1));
  }
  point.set("Gamma_ddm_over_H0", draw.chance(kEdgeChance) ? 0 : draw.log_uniform(1e-4, 1e7));
  draw_masses(draw, point);
}

}  // namespace

Parameters point(std::uint64_t index) {
  Draws draw(index);
  Parameters point{{"output", "tCl,pCl,lCl,mPk"}, {"lensing", true}, {"P_k_max_1/Mpc", 3}, {"z_pk", "0,2"}};
  draw_dark_matter(draw, point);
  if (draw.chance(0.7)) {
    point.set("h", draw.uniform(0.4, 1));
  } else {
    point.set("theta_s_100", draw.uniform(0.9, 1.2));
  }
  point.set("omega_b", draw.uniform(0.005, 0.1));
  point.set("tau_reio", draw.log_uniform(0.01, 0.8));
  if (draw.chance(0.6)) {
    const int degeneracy = draw.chance(0.5) ? 1 : 3;
    point.set("N_ncdm", 1).set("deg_ncdm", degeneracy).set("N_ur", 3.044 - 1.0132 * degeneracy);
    point.set("m_ncdm", draw.chance(0.7) ? draw.uniform(0, 2) : draw.log_uniform(1e-4, 2));
  }
  if (draw.chance(0.4)) {
    point.set("Omega_Lambda", 0).set("w0_fld", draw.uniform(-3, 0));
    point.set("wa_fld", draw.uniform(-3, 2));
  }
  if (draw.chance(0.5)) point.set("non_linear", "halofit");
  return point;
}

}  // namespace darkdecay::prior
