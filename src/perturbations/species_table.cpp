#include "perturbations/species_table.hpp"

#include "perturbations/matter.hpp"

namespace darkdecay {
namespace {

using Values = std::vector<double>;

/// One species in a snapshot, in the synchronous gauge until shifted.
struct Fluid {
  std::string name, index;  ///< A column is prefix + name + index.
  double density, enthalpy;
  double dilution;                          ///< -rho' / rho
  Values delta, theta, shear{}, delta_p{};  ///< delta_p is delta P / rho.
  double pressure_rate = 0;                 ///< -P' / rho
};

Values divided(Values values, double by) {
  for (double& value : values) value = by != 0 ? value / by : 0;
  return values;
}

Fluid streaming_fluid(const Background& background, const SpeciesMoments& moments, const Snapshot& snapshot,
                      const Species& species) {
  constexpr double kLogStep = 1e-4;  // Of the differences that give rho' and P'.
  const double a = background.scale_factor(snapshot.tau), units = 1.5 * a * a;
  const auto [rho, p] = species_background(background, species, a);
  const auto later = species_background(background, species, a * std::exp(kLogStep));
  const auto earlier = species_background(background, species, a * std::exp(-kLogStep));
  const double rate = a * background.hubble(a) / (2 * kLogStep * rho), density = units * rho,
               enthalpy = units * (rho + p);
  const auto sums = moments.of(snapshot, {{species, {}}}, kChannels, density, Ripple::include);
  return {species.kind == Species::Kind::relic ? "ncdm" : "product",
          "[" + std::to_string(species.index) + "]",
          density,
          enthalpy,
          rate * (earlier.rho - later.rho),
          divided(sums[kDensity], density),
          divided(sums[kFlux], enthalpy),
          divided(sums[kShear], enthalpy),
          divided(sums[kPressure], density),
          rate * (earlier.p - later.p)};
}

std::vector<Fluid> fluids_of(const Background& background, const SpeciesMoments& moments,
                             const Snapshot& snapshot, Gauge gauge) {
  const BackgroundState state = background.at(background.scale_factor(snapshot.tau));
  const Cosmology& cosmology = background.cosmology();
  const double units = 1.5 * state.a * state.a, hubble = state.a * state.hubble;
  const auto& fields = snapshot.fields;
  const Values at_rest(snapshot.k.size());
  std::vector<Fluid> fluids;
  const auto add = [&](const char* name, double rho, double w, Values delta, Values theta,
                       Values shear = {}) {
    fluids.push_back({name, "", units * rho, units * rho * (1 + w), 3 * hubble * (1 + w), std::move(delta),
                      std::move(theta), std::move(shear)});
  };
  add("g", state.photons, 1. / 3, fields[kDeltaPhotons], fields[kThetaPhotons], fields[kShearPhotons]);
  add("b", state.baryons, 0, fields[kDeltaBaryons], fields[kThetaBaryons]);
  add("cdm", state.cdm, 0, fields[kDeltaCdm], at_rest);
  if (cosmology.decay) {
    add("dcdm", state.parent, 0, fields[kDeltaCdm], at_rest);
    fluids.back().dilution += state.a * cosmology.decay->rate;
  }
  if (cosmology.fluid) {
    add("fld", state.fluid.rho, state.fluid.rho != 0 ? state.fluid.p / state.fluid.rho : -1,
        divided(fields[kFluidDensity], units * state.fluid.rho),
        divided(fields[kFluidFlux], units * (state.fluid.rho + state.fluid.p)));
  }
  if (cosmology.N_ur > 0)
    add("ur", state.ultra_relativistic, 1. / 3, fields[kDeltaMassless], fields[kThetaMassless],
        fields[kShearMassless]);
  for (const Species& species : all_species(background))
    fluids.push_back(streaming_fluid(background, moments, snapshot, species));

  if (gauge == Gauge::synchronous) return fluids;
  for (Fluid& fluid : fluids) {  // Ma & Bertschinger (1995), eq. 27.
    for (std::size_t i = 0; i < snapshot.k.size(); ++i) {
      const double alpha = fields[kAlpha][i];
      fluid.delta[i] -= fluid.dilution * alpha;
      fluid.theta[i] += snapshot.k[i] * snapshot.k[i] * alpha;
      if (!fluid.delta_p.empty()) fluid.delta_p[i] -= fluid.pressure_rate * alpha;
    }
  }
  return fluids;
}

/// The mean of a quantity over the fluids, weighted by `weight`.
Values mean(const std::vector<Fluid>& fluids, Values Fluid::*quantity, double Fluid::*weight) {
  Values sum(fluids.front().delta.size());
  double total = 0;
  for (const Fluid& fluid : fluids) {
    total += fluid.*weight;
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += fluid.*weight * (fluid.*quantity)[i];
  }
  return divided(sum, total);
}

/// CLASS's dark radiation: the products together, if none has mass.
std::optional<Fluid> dark_radiation(const Background& background, std::vector<Fluid> fluids) {
  const auto& decay = background.cosmology().decay;
  std::erase_if(fluids, [](const Fluid& fluid) { return fluid.name != "product"; });
  if (!decay || fluids.empty() ||
      std::any_of(decay->lines.begin(), decay->lines.end(),
                  [](const DecayLine& line) { return line.mass > 0; })) {
    return std::nullopt;
  }
  return Fluid{"dr",
               "",
               0,
               0,
               0,
               mean(fluids, &Fluid::delta, &Fluid::density),
               mean(fluids, &Fluid::theta, &Fluid::density),
               mean(fluids, &Fluid::shear, &Fluid::density)};
}

std::vector<Fluid> listed_fluids(const Background& background, const SpeciesMoments& moments,
                                 const Snapshot& snapshot, Gauge gauge) {
  std::vector<Fluid> fluids = fluids_of(background, moments, snapshot, gauge);
  if (auto radiation = dark_radiation(background, fluids)) fluids.push_back(std::move(*radiation));
  return fluids;
}

Table history_row(const Background& background, const SpeciesMoments& moments, const Snapshot& snapshot,
                  Gauge gauge) {
  Table row;
  row.add("tau [Mpc]", {snapshot.tau});
  row.add("a", {background.scale_factor(snapshot.tau)});
  for (const Fluid& fluid : listed_fluids(background, moments, snapshot, gauge)) {
    const std::string name = fluid.name + fluid.index;
    row.add("delta_" + name, fluid.delta);
    row.add("theta_" + name, fluid.theta);
    if (!fluid.shear.empty()) row.add("shear_" + name, fluid.shear);
    if (name == "g") {
      for (int l = 0; l < 3; ++l)
        row.add("pol" + std::to_string(l) + "_g", snapshot.fields[kPolarisation0 + l]);
    } else if (name == "b") {
      row.add("psi", snapshot.fields[kPsi]);
      row.add("phi", snapshot.fields[kPhi]);
    } else if (fluid.name == "ncdm") {
      row.add("cs2_" + name, divided(fluid.delta_p, fluid.delta.front()));
    } else if (fluid.name == "product") {
      row.add("delta_p_over_rho_" + name, fluid.delta_p);
    }
  }
  row.add("eta", snapshot.fields[kEta]);
  row.add("h_prime", snapshot.fields[kHPrime]);
  row.add("eta_prime", snapshot.fields[kEtaPrime]);
  return row;
}

}  // namespace

Table transfer_table(const Background& background, const SpeciesMoments& moments, const Snapshot& snapshot,
                     Gauge gauge) {
  const std::vector<Fluid> fluids = listed_fluids(background, moments, snapshot, gauge);
  Table table;
  for (const Fluid& fluid : fluids) table.add("d_" + fluid.name + fluid.index, fluid.delta);
  table.add("d_m", matter_transfer(background, moments, snapshot, Ripple::include).delta_m);
  table.add("d_tot", mean(fluids, &Fluid::delta, &Fluid::density));
  table.add("phi", snapshot.fields[kPhi]);
  table.add("psi", snapshot.fields[kPsi]);
  for (const Fluid& fluid : fluids) {
    if (fluid.name != "cdm" || gauge != Gauge::synchronous)
      table.add("t_" + fluid.name + fluid.index, fluid.theta);
  }
  table.add("t_tot", mean(fluids, &Fluid::theta, &Fluid::enthalpy));
  return table;
}

Table history_table(const Background& background, const SpeciesMoments& moments,
                    const std::vector<Snapshot>& snapshots, Gauge gauge, const Executor& executor) {
  std::vector<Table> rows(snapshots.size());
  executor.for_each(rows.size(),
                    [&](std::size_t i) { rows[i] = history_row(background, moments, snapshots[i], gauge); });
  Table table = rows.front();
  for (std::size_t i = 1; i < rows.size(); ++i) {
    for (std::size_t column = 0; column < table.columns.size(); ++column)
      table.columns[column].push_back(rows[i].columns[column].front());
  }
  return table;
}

}  // namespace darkdecay
