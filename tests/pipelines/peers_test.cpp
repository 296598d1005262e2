// Outputs that other people's programs read, beside those of CLASS (classy 3.4.5) and CAMB 2.0.5.
#include <algorithm>
#include <cmath>

#include "command/scratch_folder.hpp"
#include "darkdecay/files.hpp"
#include "input/expect_error.hpp"
#include "numerics/spline.hpp"

namespace darkdecay {
namespace {

constexpr double kDefaultH = 0.6781;

void expect_close(double value, double expected, double tolerance, const std::string& name) {
  EXPECT_NEAR(value / expected, 1, tolerance) << name << " is " << value;
}

double interpolated(const std::vector<double>& x, const std::vector<double>& y, double at) {
  return Spline(x, y)(at);
}

/// Its names, with spaces between.
std::string names_of(const Table& table) { return join(in_class_order(table).names, " "); }

// CAMB with AccuracyBoost = 2 and LimberBoost = 100. Without the second it takes Limber's approximation for
// the lenses from l = 400 on, whatever limber_phi_lmin says, and has Ephi = -1.9e-20 at l = 600.
TEST(Peers, TheLensesAtLastScatteringCorrelateWithTheCmb) {
  const Solution solution = solve({{"H0", 70},
                                   {"T_cmb", 2.7},
                                   {"omega_b", 0.02},
                                   {"omega_cdm", 0.12},
                                   {"N_ur", 0},
                                   {"A_s", 2e-9},
                                   {"n_s", 1},
                                   {"YHe", 0.25},
                                   {"reio_parametrization", "reio_none"},
                                   {"output", "tCl, pCl, lCl"}});
  const Table& cl = solution.unlensed_cl();
  struct Row {
    int l;
    double ep, tp, tolerance;
  };
  for (const auto& [l, ep, tp, tolerance] : {Row{100, -3.529e-18, 1.014e-15, 0.002},
                                             {400, 4.944e-20, 1.111e-18, 0.03},
                                             {600, -1.004e-20, 1.780e-19, 0.03},
                                             {800, 9.434e-22, 4.948e-20, 0.06},
                                             {1250, -2.711e-22, 4.193e-21, 0.06},
                                             {2000, 1.355e-23, 1.961e-22, 0.08}}) {
    expect_close(cl["Ephi"][l], ep, tolerance, "Ephi at " + std::to_string(l));
    expect_close(cl["TPhi"][l], tp, tolerance, "TPhi at " + std::to_string(l));
  }
}

TEST(Peers, RelicsCoolToMeetALowNeff) {
  Parameters parameters{{"Neff", 3.02}, {"N_ncdm", 3},       {"m_ncdm", "0.02, 0.02, 0.02"},
                        {"h", 0.675},   {"omega_b", 0.0224}, {"omega_cdm", 0.12},
                        {"YHe", 0.245}};
  const Solution cooled = solve(parameters);
  EXPECT_NEAR(cooled.derived("Neff"), 3.02, 1e-9);
  EXPECT_NEAR(cooled.derived("N_ur"), 0, 1e-9);
  EXPECT_NEAR(cooled.derived("rs_drag"), 147.196 + 0.003, 1e-3);  // CAMB's leaves out reionisation's drag.
  const Solution by_density =
      solve(Parameters(parameters).set("omega_ncdm", "2e-4, 2e-4, 2e-4").set("Neff", 2.5));
  EXPECT_NEAR(by_density.derived("Neff"), 2.5, 1e-9);
  EXPECT_NEAR(by_density.derived("omega_ncdm"), 6e-4, 1e-12);
  expect_error<ComputationError>([&] { solve(parameters.set("T_ncdm", "0.72, 0.72, 0.72")); },
                                 {"3.02", "relics"});
}

TEST(Peers, TheDampingScaleAndTheTimeOfReionisationAreClasss) {
  const Solution solution = solve({{"compute damping scale", true}});
  expect_close(solution.derived("rd_star"), 45.48668, 5e-4, "rd_star");
  expect_close(solution.derived("conf_time_reio"), 5127.540, 1e-5, "conf_time_reio");
  expect_close(solution.derived("n_e"), 0.1895969, 5e-4, "n_e");
  const Table table = solution.thermodynamics();
  EXPECT_EQ(table.names.back(), "r_d");
  expect_close(interpolated(table["z"], table["r_d"], 1e4), 1.42866, 5e-4, "r_d");
  expect_close(interpolated(table["z"], table["r_d"], solution.derived("z_rec")), solution.derived("rd_rec"),
               1e-4, "rd_rec");
  EXPECT_FALSE(solve({}).thermodynamics().has("r_d"));
}

TEST(Peers, TransferFunctionsReachBeforeRecombination) {
  const Solution solution = solve({{"output", "dTk, vTk"},
                                   {"z_pk", "1089, 1e4"},
                                   {"P_k_max_1/Mpc", 2},
                                   {"N_ncdm", 1},
                                   {"m_ncdm", 0.3},
                                   {"gauge", "newtonian"}});
  const std::vector<double> k{0.1, 1.9};
  const Table last_scattering = solution.transfer(k, 1089), early = solution.transfer(k, 1e4);
  expect_close(last_scattering["d_g"][0], -0.72573, 5e-4, "d_g");
  expect_close(last_scattering["d_cdm"][0], -26.5356, 5e-4, "d_cdm");
  expect_close(early["d_ncdm[0]"][0], -3.04370, 5e-4, "d_ncdm");
  expect_close(early["d_g"][1], 2.84253, 5e-4, "d_g");
  expect_close(early["t_b"][1], 0.45794, 2e-3, "t_b");
  expect_close(solution.transfer(k, 3000)["d_g"][0], 1.81193, 5e-4, "d_g between z_pk");
}

TEST(Peers, TheMetricsColumnsAreClasss) {
  const std::vector<double> k{1e-3 * kDefaultH};
  const Table synchronous =
      solve({{"output", "mTk"}, {"z_pk", 49}, {"extra metric transfer functions", true}}).transfer(k, 49);
  EXPECT_TRUE(
      names_of(synchronous).ends_with("d_tot phi psi h h_prime eta eta_prime H_T_Nb_prime k2gamma_Nb"));
  for (const auto& [name, value] : {std::pair{"h", 0.449417},
                                    {"h_prime", 4.13429e-4},
                                    {"eta", 0.99464},
                                    {"eta_prime", -1.95277e-6},
                                    {"H_T_Nb_prime", 6.04396e-6},
                                    {"k2gamma_Nb", -2.11149e-9}})
    expect_close(synchronous[name][0], value, 5e-4, name);

  const Table newtonian = solve({{"output", "mTk"},
                                 {"gauge", "newtonian"},
                                 {"Omega_Lambda", 0},
                                 {"w0_fld", -0.8},
                                 {"wa_fld", -0.5},
                                 {"extra_metric_transfer_functions", true}})
                              .transfer(k, 0.5);
  EXPECT_TRUE(names_of(newtonian).ends_with("phi psi phi_prime H_T_Nb_prime k2gamma_Nb"));
  expect_close(newtonian["phi_prime"][0], -2.78395e-5, 5e-4, "phi_prime");
  expect_close(newtonian["H_T_Nb_prime"][0], 5.34930e-5, 2e-3, "H_T_Nb_prime");
}

TEST(Peers, TheNbodyGaugeIsClasssAndTheSameFromEitherGauge) {
  const std::vector<double> k{1e-3 * kDefaultH};
  for (const char* gauge : {"synchronous", "newtonian"}) {
    const Table table = solve({{"output", "mTk, vTk"},
                               {"z_pk", 49},
                               {"gauge", gauge},
                               {"Nbody gauge transfer functions", true}})
                            .transfer(k, 49);
    for (const auto& [name, value] :
         {std::pair{"d_cdm", -0.229043}, {"d_tot", -0.229752}, {"t_b", 2.06894e-4}})
      expect_close(table[name][0], value, 2e-4, name);
    EXPECT_EQ(names_of(table).ends_with("t_g t_b t_ur t_tot t_cdm"), gauge[0] == 's');
  }
}

TEST(Peers, AFluidsHistoryHasClasssColumns) {
  struct Row {
    const char* gauge;
    bool ppf;
    double density, flux, pressure;
  };
  for (const Row& row : {Row{"synchronous", true, 1.44266e-8, -1.02992e-10, -1.85349e-8},
                         {"newtonian", false, -8.26175e-9, 6.53051e-12, -6.49502e-9}}) {
    const Table history = solve({{"k_output_values", 0.002},
                                 {"Omega_Lambda", 0},
                                 {"w0_fld", -0.8},
                                 {"wa_fld", 0.1},
                                 {"use_ppf", row.ppf},
                                 {"gauge", row.gauge}})
                              .histories()
                              .at(0);
    EXPECT_NE(names_of(history).find(
                  "theta_cdm delta_rho_fld rho_plus_p_theta_fld delta_p_fld delta_fld theta_fld"),
              std::string::npos);
    for (const auto& [name, value] : {std::pair{"delta_rho_fld", row.density},
                                      {"rho_plus_p_theta_fld", row.flux},
                                      {"delta_p_fld", row.pressure}})
      expect_close(interpolated(history["a"], history[name], 0.5), value, 2e-3, name);
  }
}

class PeersFiles : public ScratchFolder {
 protected:
  Solution write(Parameters parameters) const {
    parameters.set("root", path("run")).set("overwrite_root", true);
    Solution solution = solve(parameters);
    OutputFiles(parameters).write(solution);
    return solution;
  }

  std::vector<std::vector<double>> columns_of(const std::string& name) const {
    std::vector<std::vector<double>> columns;
    const std::string text = read_bytes(path("run_" + name));
    for (const std::string_view line : split(text, "\n")) {
      if (line.starts_with('#')) continue;
      const std::vector<std::string_view> cells = split(line, " ");
      columns.resize(cells.size());
      for (std::size_t i = 0; i < cells.size(); ++i) columns[i].push_back(std::stod(std::string(cells[i])));
    }
    return columns;
  }
};

TEST_F(PeersFiles, HistoriesAreSortedInFilesAloneAndCarryTheirK) {
  const Solution solution = write({{"k_output_values", "0.1, 0.01"}});
  EXPECT_EQ(solution.histories().at(0)["k [1/Mpc]"].back(), 0.1);
  EXPECT_EQ(columns_of("perturbations_k0_s.dat").back().front(), 0.01);
  EXPECT_EQ(columns_of("perturbations_k1_s.dat").back().front(), 0.1);
}

TEST_F(PeersFiles, CambsThirteenColumnsAreCambs) {
  const std::vector<double> camb{488710.3, 488621.2, 594428,   591336,   0,        488696.3,
                                 488696.3, 497402.0, -0.59927, 487047.6, 487032.7, 19.68833};
  write({{"output", "mTk"}, {"z_pk", 49}, {"gauge", "newtonian"}, {"write_camb_transfer", true}});
  const auto beside_class = columns_of("transfer_out.dat");
  write({{"output", "mTk, vTk"}, {"z_pk", 49}, {"format", "camb"}});
  for (const auto& columns : {beside_class, columns_of("tk.dat")}) {
    ASSERT_EQ(columns.size(), 13U);
    for (std::size_t i = 0; i < camb.size(); ++i)
      EXPECT_NEAR(interpolated(columns[0], columns[i + 1], 1e-3), camb[i], 3e-4 * std::abs(camb[i])) << i + 2;
  }
}

TEST_F(PeersFiles, TheExampleWritesWhatNbodyCodesRead) {
  write(
      Parameters::from_file(DARKDECAY_SOURCE_DIR "/examples/initial_conditions.ini").set("P_k_max_h/Mpc", 1));
  EXPECT_EQ(columns_of("z1_transfer_out.dat").size(), 13U);
  const std::string text = read_bytes(path("run_z1_tk.dat"));
  EXPECT_TRUE(
      text.starts_with("# Transfer functions T_i(k) for adiabatic (AD) mode (normalized to initial "
                       "curvature=1) at redshift z=49\n"));
  for (const char* column : {":h_prime", ":eta_prime", ":H_T_Nb_prime", ":k2gamma_Nb", ":t_b"})
    EXPECT_NE(text.find(column), std::string::npos) << column;
}

}  // namespace
}  // namespace darkdecay
