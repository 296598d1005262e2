#include "modes/species_table.hpp"

#include "modes/fluids.hpp"
#include "modes/matter.hpp"
#include "species/curvature.hpp"

namespace darkdecay {
namespace {

using Values = Fluid::Values;

/// value(i) for each mode.
template <class Value>
Values each_mode(const Snapshot& snapshot, const Value& value) {
  Values values(snapshot.k.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = value(i);
  return values;
}

std::vector<Fluid> listed(const Background& background, std::vector<Fluid> fluids) {
  if (auto radiation = dark_radiation(background, fluids)) fluids.push_back(std::move(*radiation));
  return fluids;
}

/// H_T' = 3 zeta' of the N-body gauge (Fidler et al. 2015; Tram et al. 2019, eq. A.5). Any gauge's total
/// gives it.
Values nbody_shear_rate(const Fluid& total, const Snapshot& snapshot, double hubble) {
  return each_mode(snapshot, [&](std::size_t i) {
    const double comoving_pressure =
        total.delta_p[i] + total.pressure_rate * total.theta[i] / (snapshot.k[i] * snapshot.k[i]);
    return 3 * hubble * (total.shear[i] - total.density / total.enthalpy * comoving_pressure);
  });
}

/// From the Newtonian gauge: the time slices become comoving, and the volume is left undeformed.
void move_to_nbody_gauge(std::vector<Fluid>& fluids, const Snapshot& snapshot, const Values& shear_rate) {
  const Values total_theta = combined(fluids).theta;
  for (Fluid& fluid : fluids) {
    for (std::size_t i = 0; i < snapshot.k.size(); ++i) {
      fluid.delta[i] += fluid.dilution * total_theta[i] / (snapshot.k[i] * snapshot.k[i]);
      fluid.theta[i] += shear_rate[i];
    }
  }
}

/// The variables of `gauge` that CLASS lists: all of them, or those that the N-body gauge needs.
void add_metric(Table& table, const BackgroundState& state, const Snapshot& snapshot, Gauge gauge, bool all) {
  const auto& fields = snapshot.fields;
  if (gauge == Gauge::synchronous) {
    if (all) table.add("h", divided(fields[kDeltaCdm], -0.5));
    table.add("h_prime", fields[kHPrime]);
    if (all) table.add("eta", fields[kEta]);
    table.add("eta_prime", fields[kEtaPrime]);
  } else if (all) {  // phi = eta - aH alpha
    const double hubble = state.a * state.hubble, hubble_rate = hubble * hubble * (1 + state.hubble_slope);
    table.add("phi_prime", each_mode(snapshot, [&](std::size_t i) {
                return fields[kEtaPrime][i] - hubble_rate * fields[kAlpha][i] -
                       hubble * fields[kAlphaPrime][i];
              }));
  }
}

Table history_row(const Background& background, const SpeciesMoments& moments, const Snapshot& snapshot,
                  const Request& request) {
  const double a = background.scale_factor(snapshot.tau);
  const std::vector<Fluid> synchronous = synchronous_fluids(background, moments, snapshot);
  // The quadrupoles go back to CLASS's norm.
  const double shear_factor =
      1 - 3 * Space::of(background.cosmology()).curvature / std::pow(snapshot.k.front(), 2);
  Table row;
  row.add("tau [Mpc]", {snapshot.tau});
  row.add("a", {a});
  for (const Fluid& fluid : listed(background, in_gauge(synchronous, snapshot, request.history_gauge))) {
    const std::string name = fluid.name + fluid.index;
    row.add("delta_" + name, fluid.delta);
    row.add("theta_" + name, fluid.theta);
    if (!fluid.shear.empty()) row.add("shear_" + name, divided(fluid.shear, shear_factor));
    if (name == "g") {
      for (int l = 0; l < 3; ++l)
        row.add("pol" + std::to_string(l) + "_g",
                divided(snapshot.fields[kPolarisation0 + l], std::sqrt(shear_factor)));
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
  for (const Substances::Member& member : background.substances().members()) {
    if (!member.is_dark_energy()) continue;
    // CLASS leaves these three in the gauge of its run, whatever that of the other columns.
    const Fluid fluid = combined(in_gauge(synchronous, snapshot, request.gauge), {member.name});
    const double units = 1.5 * a * a;
    row.add("delta_rho_" + member.name, {fluid.density / units * fluid.delta.front()});
    row.add("rho_plus_p_theta_" + member.name, {fluid.enthalpy / units * fluid.theta.front()});
    row.add("delta_p_" + member.name, {fluid.density / units * fluid.delta_p.front()});
  }
  row.add("k [1/Mpc]", snapshot.k);
  return row;
}

}  // namespace

Table transfer_table(const Background& background, const SpeciesMoments& moments, const Snapshot& snapshot,
                     Gauge gauge, const Request& request) {
  const BackgroundState state = background.at(background.scale_factor(snapshot.tau));
  const double hubble = state.a * state.hubble;
  std::vector<Fluid> fluids = in_gauge(synchronous_fluids(background, moments, snapshot), snapshot,
                                       request.nbody_gauge ? Gauge::newtonian : gauge);
  const Values shear_rate = nbody_shear_rate(combined(fluids), snapshot, hubble);
  if (request.nbody_gauge) move_to_nbody_gauge(fluids, snapshot, shear_rate);
  const Fluid total = combined(fluids);
  fluids = listed(background, std::move(fluids));

  Table table;
  for (const Fluid& fluid : fluids) table.add("d_" + fluid.name + fluid.index, fluid.delta);
  table.add("d_m", matter_transfer(background, moments, snapshot, Ripple::include).delta_m);
  table.add("d_tot", total.delta);
  table.add("phi", snapshot.fields[kPhi]);
  table.add("psi", snapshot.fields[kPsi]);
  const bool shows_metric = request.metric_transfer || request.nbody_gauge;
  if (shows_metric) add_metric(table, state, snapshot, gauge, request.metric_transfer);
  if (shows_metric && background.cosmology().Omega_k == 0) {  // Only a flat space has an N-body gauge.
    table.add("H_T_Nb_prime", shear_rate);
    // Their eq. A.2 less its term in H_T'', as CLASS has it.
    table.add("k2gamma_Nb", each_mode(snapshot, [&](std::size_t i) {
                return 3 * total.enthalpy * total.shear[i] - hubble * shear_rate[i];
              }));
  }
  for (const Fluid& fluid : fluids) {
    if (fluid.name != "cdm" || gauge != Gauge::synchronous || request.nbody_gauge)
      table.add("t_" + fluid.name + fluid.index, fluid.theta);
  }
  table.add("t_tot", total.theta);
  return table;
}

Table camb_transfer_table(const Background& background, const SpeciesMoments& moments,
                          const Snapshot& snapshot) {
  const MatterProbe matter(background, snapshot.tau);
  const std::vector<Fluid> fluids = synchronous_fluids(background, moments, snapshot);
  const Values total = matter_transfer(background, moments, snapshot, Ripple::include).delta_m;
  const auto& fields = snapshot.fields;
  const std::vector<double>& k = snapshot.k;
  Table table;
  // CAMB's curvature has the other sign, and its file divides by k^2.
  const auto add = [&](const char* name, const Values& values) {
    table.add(name, each_mode(snapshot, [&](std::size_t i) {
                return values[i] == 0 ? 0 : -values[i] / (k[i] * k[i]);
              }));
  };
  const auto add_each = [&](const char* name, const auto& value) { add(name, each_mode(snapshot, value)); };
  add("CDM", fields[kDeltaCdm]);
  add("baryon", fields[kDeltaBaryons]);
  add("photon", fields[kDeltaPhotons]);
  add("nu", fields[kDeltaMassless]);
  add("mass_nu", combined(fluids, {"ncdm"}).delta);
  add("total", total);
  add("no_nu", combined(fluids, {"b", "cdm", "dcdm"}).delta);
  const Fluid everything = combined(fluids);
  add_each("total_de",
           [&](std::size_t i) { return everything.density * everything.delta[i] / matter.density; });
  add_each("Weyl", [&](std::size_t i) { return k[i] * k[i] * (fields[kPhi][i] + fields[kPsi][i]) / 2; });
  // -theta / aH in the Newtonian gauge, which is the growth rate times delta well inside the horizon.
  const auto infall = [&](std::size_t i) { return -k[i] * k[i] * fields[kAlpha][i] / matter.hubble; };
  add_each("v_CDM", infall);
  add_each("v_b", [&](std::size_t i) { return infall(i) - fields[kThetaBaryons][i] / matter.hubble; });
  add_each("v_b-v_c", [&](std::size_t i) { return fields[kThetaBaryons][i] / k[i]; });
  return table;
}

Table history_table(const Background& background, const SpeciesMoments& moments,
                    const HistoryRecorder& recorder, const Histories* past, const Request& request,
                    const Executor& executor) {
  const auto row_at = [&](std::size_t i) {
    Snapshot snapshot = recorder.snapshot(i);
    snapshot.histories = past;
    return history_row(background, moments, snapshot, request);
  };
  Table table = row_at(0);
  for (Values& column : table.columns) column.resize(recorder.rows());
  executor.for_each(recorder.rows() - 1, [&](std::size_t task) {
    const Table row = row_at(task + 1);
    for (std::size_t column = 0; column < table.columns.size(); ++column)
      table.columns[column][task + 1] = row.columns[column].front();
  });
  return table;
}

}  // namespace darkdecay
