// Which files a solution makes, and what their headers say.
#include "darkdecay/files.hpp"

#include <algorithm>
#include <utility>

#include "input/build_model.hpp"
#include "input/numbers.hpp"
#include "numerics/executor.hpp"
#include "output/file_set.hpp"
#include "output/formats.hpp"
#include "output/parameters_file.hpp"
#include "output/table_text.hpp"

namespace darkdecay {
namespace {

struct DataFile {
  std::string name;
  std::string comment;  ///< Whole lines that start with '#'.
  std::function<Table()> table;
};

void add_angular_files(const Solution& solution, FileFormat format, std::vector<DataFile>& files) {
  const Contents& contents = solution.contents();
  const bool camb = format == FileFormat::camb;
  const auto add = [&](const char* name, const std::string& kind, const Table& cl) {
    const std::string units =
        camb ? "in muK^2; the deflection d is dimensionless, with C_l^dd = l(l+1) C_l^phiphi"
             : "dimensionless; phi is the lensing potential";
    files.push_back({name,
                     "# " + kind + " l(l+1) C_l / 2pi for l = 2 to " + std::to_string(contents.l_max) + ", " +
                         units + "\n",
                     [&solution, &cl, camb] {
                       return camb ? camb_angular_spectra(cl, solution.derived("T_cmb"))
                                   : class_angular_spectra(cl);
                     }});
  };
  if (contents.l_max > 0) add("cl.dat", "Unlensed", solution.unlensed_cl());
  if (contents.lensed) add("cl_lensed.dat", "Lensed", solution.lensed_cl());
}

Table power_table(const Solution& solution, double z, Field field, Regime regime) {
  const double h = solution.derived("h");
  std::vector<double> k = solution.wavenumbers(z), power = solution.power(k, z, field, regime);
  for (double& value : k) value /= h;
  for (double& value : power) value *= h * h * h;
  return {{"k (h/Mpc)", "P (Mpc/h)^3"}, {std::move(k), std::move(power)}};
}

void add_power_files(const Solution& solution, double z, const std::string& prefix,
                     std::vector<DataFile>& files) {
  const Contents& contents = solution.contents();
  for (const Regime regime : {Regime::linear, Regime::nonlinear}) {
    for (const Field field : {Field::matter, Field::cdm_baryons}) {
      const bool nonlinear = regime == Regime::nonlinear, cb = field == Field::cdm_baryons;
      if (nonlinear && !contents.nonlinear) continue;
      files.push_back({prefix + "pk" + (cb ? "_cb" : "") + (nonlinear ? "_nl" : "") + ".dat",
                       std::string(nonlinear ? "# Halofit" : "# Linear") + " power spectrum P(k) of " +
                           (cb ? "baryons and cold dark matter" : "matter") +
                           " at redshift z=" + exact_text(z) + "\n",
                       [&solution, z, field, regime] { return power_table(solution, z, field, regime); }});
    }
  }
}

std::string gauge_name(Gauge gauge) {
  return gauge == Gauge::newtonian ? "the Newtonian gauge" : "the synchronous gauge";
}

DataFile transfer_file(const Solution& solution, const ParsedInput& input, double z,
                       const std::string& prefix) {
  const bool camb = input.output.format == FileFormat::camb;
  return {prefix + "tk.dat",
          "# Transfer functions for unit initial curvature, in " + gauge_name(input.model.request.gauge) +
              ", at redshift z=" + exact_text(z) +
              (camb ? "\n# -T/k2 is a density contrast over -k^2, with k in 1/Mpc\n"
                    : "\n# d is a density contrast, and t a velocity divergence in 1/Mpc\n"),
          [&solution, z, camb] {
            return camb ? camb_transfer(solution.transfer(z), solution.derived("h"))
                        : in_class_order(solution.transfer(z));
          }};
}

std::vector<DataFile> data_files(const Solution& solution, const ParsedInput& input) {
  const Contents& contents = solution.contents();
  const OutputSettings& output = input.output;
  std::vector<DataFile> files;
  add_angular_files(solution, output.format, files);
  for (std::size_t i = 0; i < contents.redshifts.size(); ++i) {
    const std::string prefix = contents.redshifts.size() > 1 ? "z" + std::to_string(i + 1) + "_" : "";
    if (contents.matter_power) add_power_files(solution, contents.redshifts[i], prefix, files);
    if (contents.density_transfer || contents.velocity_transfer) {
      files.push_back(transfer_file(solution, input, contents.redshifts[i], prefix));
    }
  }
  for (std::size_t i = 0; i < contents.history_wavenumbers.size(); ++i) {
    files.push_back({"perturbations_k" + std::to_string(i) + "_s.dat",
                     "# Scalar perturbations for mode k = " + exact_text(contents.history_wavenumbers[i]) +
                         " Mpc^(-1)\n# In " + gauge_name(input.model.request.history_gauge) +
                         ", for unit initial curvature\n",
                     [&solution, i] { return in_class_order(solution.histories().at(i)); }});
  }
  if (output.background) {
    files.push_back(
        {"background.dat",
         "# The expansion history. Distances are in Mpc; (.) is the factor 8 pi G / 3, which puts "
         "densities and pressures in Mpc^-2\n",
         [&] { return solution.background(); }});
  }
  if (output.thermodynamics) {
    files.push_back(
        {"thermodynamics.dat",
         "# The thermal history. x_e is free electrons over hydrogen nuclei, kappa the optical depth, g "
         "the visibility, and a prime d/dtau\n",
         [&] { return solution.thermodynamics(); }});
  }
  if (output.primordial) {
    files.push_back({"primordial_Pk.dat",
                     "# The dimensionless power of the primordial curvature perturbation\n",
                     [&] { return solution.primordial(); }});
  }
  return files;
}

}  // namespace

OutputFiles::OutputFiles(Parameters parameters, const std::string& default_root)
    : parameters_(std::move(parameters)),
      input_(std::make_shared<const ParsedInput>(parse_input(parameters_))),
      root_(input_->output.root.empty() ? default_root : input_->output.root) {
  check_writable(root_);
}

const std::vector<std::string>& OutputFiles::notes() const { return input_->notes; }

std::vector<std::string> OutputFiles::write(const Solution& solution, const SolveOptions& options) const {
  const ParsedInput& input = *input_;
  const std::vector<DataFile> files = data_files(solution, input);
  std::vector<std::string> names(files.size());
  std::transform(files.begin(), files.end(), names.begin(), [](const DataFile& file) { return file.name; });
  if (input.output.parameters) names.emplace_back("parameters.ini");
  if (names.empty()) return {};

  FileSet set(root_, names);
  const Executor executor(std::min(thread_count(options), static_cast<int>(names.size())),
                          best_instruction_set(), options.should_stop);
  executor.for_each(names.size(), [&](std::size_t i) {
    set.write(i, [&](const Sink& sink) {
      if (i == files.size()) return sink(parameters_text(parameters_, input));
      const Table table = files[i].table();
      if (input.output.headers) {
        sink(files[i].comment + "# Written by darkdecay " + std::string(version()) + "\n#\n" +
             column_titles(table));
      }
      write_rows(table, sink);
    });
  });
  if (options.should_stop && options.should_stop()) throw Cancelled();
  return set.commit(input.output.overwrite);
}

}  // namespace darkdecay
