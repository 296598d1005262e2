#include <algorithm>
#include <cmath>
#include <random>
#include <string>

#include "prior.hpp"

namespace darkdecay::prior {
namespace {

/// From this index on the decay has its whole range, and the rest is near Planck's cosmology. Chains spend
/// their time there, and the wide prior seldom visits it.
constexpr std::uint64_t kFirstNearPlanck = 1'000'000;
/// From this one on, the rest has the ranges in which a solve does not check itself: docs/robustness.md.
constexpr std::uint64_t kFirstUsual = 2'000'000;
/// From this one on it is mostly at their ends. Errors add up in such corners, which even draws seldom visit.
constexpr std::uint64_t kFirstCorner = 3'000'000;
/// From this index on, in each million, points also draw what was added to the prior after its hard points
/// were found.
constexpr std::uint64_t kFirstExtended = 100'000;
/// From this one on they also draw rare inputs, and ask for more.
constexpr std::uint64_t kFirstWidened = 200'000;
constexpr double kEdgeChance = 0.04;   // Of each end of each range, exactly.
constexpr double kCornerChance = 0.4;  // The same for a Range, from kFirstCorner on.

struct Range {
  double low, high;
};

/// Of all but the decay.
struct Ranges {
  Range omega_cdm, h, theta_s_100, omega_b, tau, w0, wa;
  double heaviest_neutrino;
};

constexpr Ranges kWide{{0.001, 0.99}, {0.4, 1}, {0.9, 1.2}, {0.005, 0.1}, {0.01, 0.8}, {-3, 0}, {-3, 2}, 2};
constexpr Ranges kNearPlanck{{0.1, 0.14}, {0.6, 0.78},  {1.03, 1.05}, {0.02, 0.024},
                             {0.03, 0.1}, {-1.3, -0.6}, {-1.5, 0.5},  0.2};
constexpr Ranges kUsual{{0.04, 0.3}, {0.5, 0.95}, {0.98, 1.1}, {0.015, 0.035},
                        {0.01, 0.2}, {-2, -0.3},  {-3, 1},     0.6};

class Draws {
 public:
  explicit Draws(std::uint64_t seed)
      : engine_(seed), range_edge_chance_(seed < kFirstCorner ? kEdgeChance : kCornerChance) {}

  bool chance(double probability) { return unit() < probability; }
  double uniform(double low, double high, double edge_chance = kEdgeChance) {
    return std::lerp(low, high, unit_with_edges(edge_chance));
  }
  double uniform(Range range) { return uniform(range.low, range.high, range_edge_chance_); }
  double log_uniform(Range range) { return log_uniform(range.low, range.high, range_edge_chance_); }
  double log_uniform(double low, double high, double edge_chance = kEdgeChance) {
    const double t = unit_with_edges(edge_chance);
    return t == 1 ? high : low * std::pow(high / low, t);
  }

 private:
  // The standard fixes the engine's output, but not that of its distributions.
  double unit() { return std::ldexp(static_cast<double>(engine_() >> 11), -53); }
  double unit_with_edges(double edge_chance) {
    const double edge = unit();
    return edge < edge_chance ? 0 : edge < 2 * edge_chance ? 1 : unit();
  }

  std::mt19937_64 engine_;
  double range_edge_chance_;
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

void draw_dark_matter(Draws& draw, Range density, Parameters& point) {
  const double omega = draw.chance(0.5) ? draw.uniform(density) : draw.log_uniform(density);
  if (draw.chance(kEdgeChance)) {
    point.set("omega_cdm", 0).set("omega_ini_dcdm", omega);
  } else {
    point.set("omega_cdm", omega);
    point.set("f_ddm", draw.chance(0.8) ? draw.uniform(0, 1) : draw.log_uniform(1e-8, 1));
  }
  point.set("Gamma_ddm_over_H0", draw.chance(kEdgeChance) ? 0 : draw.log_uniform(1e-4, 1e7));
  draw_masses(draw, point);
}

/// Up to some hundred times the energy that the CMB allows at its most sensitive.
void draw_gas(Draws& draw, Parameters& point) {
  if (draw.chance(0.3)) point.set("recombination", draw.chance(0.5) ? "RECFAST" : "HyRec_fit");
  if (draw.chance(0.3)) point.set("YHe", draw.uniform(0.1, 0.4));
  if (draw.chance(0.5)) return;
  const double energy = draw.log_uniform(1e-13, 1e-8);  // Over the dark matter's mass.
  if (draw.chance(0.5)) {
    point.set("em_fraction_ddm", energy);
  } else {
    constexpr double kAge = 4e17;  // s
    const double rate = draw.log_uniform(1e-26, 1e-12);
    point.set("DM_decay_Gamma", rate)
        .set("DM_decay_fraction", std::min(energy / std::min(rate * kAge, 1.0), 1.0));
  }
  point.set("f_eff", draw.uniform(0, 1));
  if (draw.chance(0.5))
    point.set("chi_type", draw.chance(0.3) ? "heat" : draw.chance(0.5) ? "PF_2005" : "Galli_2013_analytic");
}

/// In place of the first decay's rate.
void draw_law(Draws& draw, Parameters& point) {
  point.erase("Gamma_ddm_over_H0");
  const double kappa = draw.log_uniform(0.2, 8), a_t = draw.log_uniform(1e-5, 10);
  if (draw.chance(0.5)) {
    point.set("kappa_ddm", kappa).set("a_t_ddm", a_t);
    return;
  }
  // A share goes in one smooth step.
  constexpr int kRows = 400;
  const double share = draw.uniform(0, 1), width = draw.log_uniform(0.1, 1);
  std::string rows;
  for (int i = 0; i <= kRows; ++i) {
    const double a = std::pow(1e-8, 1 - 1.0 * i / kRows), gone = std::erfc(std::log(a_t / a) / width / 2) / 2;
    rows += Value(a).text() + " " + Value(1 - share * gone).text() + "\n";
  }
  point.add({.key = "survival_ddm", .value = "<step>", .tables = {rows}});
}

/// Up to three more decays, of every kind.
void draw_sector(Draws& draw, Parameters& point) {
  if (draw.chance(0.2)) draw_law(draw, point);
  const Parameters::Entry* share = point.find("f_ddm");
  double room = share != nullptr ? 1 - std::stod(share->value) : 0;
  bool has_chain = false;
  for (int number = 2; number <= 4 && draw.chance(0.45); ++number) {
    const std::string name = "ddm" + std::to_string(number);
    point.set("Gamma_" + name + "_over_H0", draw.log_uniform(1e-3, 1e6));
    if (point.find("N_ncdm") != nullptr && draw.chance(0.4)) {
      point.set("parent_" + name, "ncdm0");
      continue;
    }
    point.set("v_kick_" + name, draw.chance(0.2) ? 1 : draw.log_uniform(1e-5, 1));
    if (room > 0 && draw.chance(0.35)) {
      const double own = room * draw.uniform(0, 1);
      point.set("f_" + name, own);
      room -= own;
    } else if (draw.chance(0.4)) {
      point.set("parent_" + name, "ddm");
    } else {
      point.set("parent_" + name, "product_ddm");
      has_chain = true;
    }
  }
  if (has_chain && draw.chance(0.8)) {
    for (const char* key : {"epsilon_dcdm", "epsilon1_ddm", "epsilon2_ddm"}) point.erase(key);
    point.set("v_kick_ddm", draw.log_uniform(1e-5, 0.1));
  }
  if (point.find("N_ncdm") != nullptr && draw.chance(0.15)) point.set("ksi_ncdm", draw.uniform(-1, 1));
}

/// Chains and warm parents take neither curvature nor tensors.
void draw_geometry(Draws& draw, double most_curvature, Parameters& point) {
  if (draw.chance(0.3))
    point.set("alpha_s", draw.uniform(-0.05, 0.05)).set("beta_s", draw.uniform(-0.02, 0.02));
  for (const Parameters::Entry& entry : point.entries()) {
    if (entry.key.starts_with("parent_") && entry.value != "ddm") return;
  }
  if (draw.chance(0.6)) {
    const double size =
        draw.chance(0.7) ? draw.uniform(Range{0, most_curvature}) : draw.log_uniform(1e-8, most_curvature);
    point.set("Omega_k", draw.chance(0.5) ? size : -size);
  }
  if (draw.chance(0.4)) {
    point.set("modes", "s,t").set("r", draw.uniform(0, 1));
    if (draw.chance(0.5)) point.set("n_t", draw.uniform(-0.5, 0.5));
  }
}

void draw_rarities(Draws& draw, Parameters& point) {
  if (point.find("N_ncdm") == nullptr && draw.chance(0.4)) {
    point.set("N_ncdm", 1)
        .set("m_ncdm", draw.log_uniform(3, 1e4))
        .set("omega_ncdm", draw.log_uniform(1e-3, 0.12));
    point.set("T_ncdm", draw.uniform(0.1, 0.7));
  }
  if (point.find("epsilon1_ddm") != nullptr && point.find("parent_ddm2") == nullptr && draw.chance(0.7)) {
    point.erase("epsilon1_ddm").erase("epsilon2_ddm").set("spectra_ddm", "three_body");
    point.set("masses_ddm", std::vector{1 - draw.log_uniform(1e-3, 1), 0.0, 0.0});
  }
  if (draw.chance(0.2)) point.set("T_cmb", draw.log_uniform(2, 8)).set("YHe", 0.25);
  if (draw.chance(0.2)) point.set("reionization_width", draw.log_uniform(0.03, 1));
  if (draw.chance(0.25)) point.set("P_k_max_1/Mpc", draw.log_uniform(3, 1000));
  if (draw.chance(0.15)) point.set("l_max_scalars", static_cast<int>(draw.log_uniform(2500, 10000)));
  if (draw.chance(0.2)) point.set("z_pk", std::vector{0, draw.log_uniform(2, 1000)});
}

}  // namespace

Parameters point(std::uint64_t index) {
  Draws draw(index);
  const Ranges& ranges = index < kFirstNearPlanck ? kWide : index < kFirstUsual ? kNearPlanck : kUsual;
  Parameters point{{"output", "tCl,pCl,lCl,mPk"}, {"lensing", true}, {"P_k_max_1/Mpc", 3}, {"z_pk", "0,2"}};
  draw_dark_matter(draw, ranges.omega_cdm, point);
  if (draw.chance(0.7)) {
    point.set("h", draw.uniform(ranges.h));
  } else {
    point.set("theta_s_100", draw.uniform(ranges.theta_s_100));
  }
  point.set("omega_b", draw.uniform(ranges.omega_b));
  point.set("tau_reio", draw.log_uniform(ranges.tau));
  if (draw.chance(0.6)) {
    const int degeneracy = draw.chance(0.5) ? 1 : 3;
    point.set("N_ncdm", 1).set("deg_ncdm", degeneracy).set("N_ur", 3.044 - 1.0132 * degeneracy);
    const double heaviest = ranges.heaviest_neutrino;
    point.set("m_ncdm", draw.chance(0.7) ? draw.uniform(0, heaviest) : draw.log_uniform(1e-4, heaviest));
  }
  if (draw.chance(0.4)) {
    point.set("Omega_Lambda", 0).set("w0_fld", draw.uniform(ranges.w0));
    point.set("wa_fld", draw.uniform(ranges.wa));
  }
  if (draw.chance(0.5)) point.set("non_linear", "halofit");
  if (index % kFirstNearPlanck < kFirstExtended) return point;
  draw_gas(draw, point);
  draw_sector(draw, point);
  draw_geometry(draw, index < kFirstNearPlanck ? 0.3 : 0.1, point);
  if (index % kFirstNearPlanck >= kFirstWidened) draw_rarities(draw, point);
  return point;
}

}  // namespace darkdecay::prior
