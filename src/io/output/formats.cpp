#include "io/output/formats.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "io/input/text.hpp"

namespace darkdecay {
namespace {

constexpr std::size_t kFirstMultipole = 2;

/// A spectrum in CAMB's files, and how many of its two fields are the lensing potential.
struct CambColumn {
  std::string_view source, name;
  int potentials = 0;
};

}  // namespace

Table class_angular_spectra(const Table& cl) {
  Table table;
  for (std::size_t i = 0; i < cl.names.size(); ++i) {
    table.add(cl.names[i], {cl.columns[i].begin() + kFirstMultipole, cl.columns[i].end()});
    if (i == 0) continue;
    const std::vector<double>& l = table.columns[0];
    std::vector<double>& column = table.columns[i];
    for (std::size_t row = 0; row < l.size(); ++row)
      column[row] *= l[row] * (l[row] + 1) * (0.5 / std::numbers::pi);
  }
  return table;
}

Table camb_angular_spectra(const Table& cl, double T_cmb) {
  constexpr auto kColumns = std::to_array<CambColumn>({{"TT", "TT"},
                                                       {"EE", "EE"},
                                                       {"BB", "BB"},
                                                       {"TE", "TE"},
                                                       {"phiphi", "dd", 2},
                                                       {"TPhi", "dT", 1},
                                                       {"Ephi", "dE", 1}});
  const Table plain = class_angular_spectra(cl);
  const std::vector<double>& l = plain["l"];
  Table table;
  table.add("l", l);
  for (const CambColumn& camb : kColumns) {
    if (!plain.has(camb.source)) continue;
    std::vector<double> column = plain[camb.source];
    for (std::size_t row = 0; row < l.size(); ++row) {
      const double micro_kelvin = 1e6 * T_cmb, deflection = std::sqrt(l[row] * (l[row] + 1));
      column[row] *= (camb.potentials > 0 ? deflection : micro_kelvin) *
                     (camb.potentials > 1 ? deflection : micro_kelvin);
    }
    table.add(std::string(camb.name), std::move(column));
  }
  return table;
}

Table in_class_order(Table table) {
  // A name that ends in '[' stands for every column that contains it.
  constexpr std::string_view kTransferOrder =
      "k (h/Mpc),d_g,d_b,d_cdm,d_fld,d_ur,d_ncdm[,d_dcdm,d_dr,d_m,d_tot,phi,psi,"
      "phi_prime,h,h_prime,eta,eta_prime,H_T_Nb_prime,k2gamma_Nb,t_g,t_b,t_cdm,t_fld,t_ur,t_ncdm[,t_dcdm,t_"
      "dr,t_tot";
  constexpr std::string_view kHistoryOrder =
      "tau [Mpc],a,delta_g,theta_g,shear_g,pol0_g,pol1_g,pol2_g,delta_b,theta_b,psi,phi,"
      "delta_ur,theta_ur,shear_ur,delta_cdm,theta_cdm,_ncdm[,delta_dcdm,theta_dcdm,"
      "delta_dr,theta_dr,shear_dr,delta_rho_fld,rho_plus_p_theta_fld,delta_p_fld";
  Table ordered;
  std::vector<bool> placed(table.names.size());
  const auto place = [&](const auto& matches) {
    for (std::size_t i = 0; i < placed.size(); ++i) {
      if (placed[i] || !matches(table.names[i])) continue;
      ordered.add(table.names[i], std::move(table.columns[i]));
      placed[i] = true;
    }
  };
  for (const std::string_view wanted : split(table.has("a") ? kHistoryOrder : kTransferOrder, ",")) {
    // A synchronous run of CLASS has no such column, even in the N-body gauge.
    if (wanted == "t_cdm" && table.has("h_prime")) continue;
    place([&](std::string_view name) {
      return wanted.ends_with('[') ? name.find(wanted) != std::string_view::npos : name == wanted;
    });
  }
  place([](std::string_view) { return true; });
  return ordered;
}

Table camb_transfer(const Table& transfer, double h) {
  std::vector<std::string> sources{"d_cdm", "d_b", "d_g", "d_ur", "d_ncdm[0]", "d_tot"};
  for (const std::string& name : transfer.names) {
    const bool is_listed = std::find(sources.begin(), sources.end(), name) != sources.end();
    if (name.starts_with("d_") && !is_listed && name != "d_m" && name != "d_fld") sources.push_back(name);
  }
  const std::vector<double>& k = transfer.columns[0];
  Table table;
  table.add(transfer.names[0], k);
  for (const std::string& source : sources) {
    std::vector<double> column = transfer.has(source) ? transfer[source] : std::vector<double>(k.size());
    for (std::size_t row = 0; row < k.size(); ++row) column[row] /= -(k[row] * h) * (k[row] * h);
    table.add("-T_" + (source == "d_ncdm[0]" ? "ncdm" : source.substr(2)) + "/k2", std::move(column));
  }
  return table;
}

}  // namespace darkdecay
