// The command drives the solver through the public headers alone, as any client would.
#include "darkdecay/command.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <filesystem>
#include <new>
#include <ostream>

#include "darkdecay/compare.hpp"
#include "darkdecay/files.hpp"
#include "darkdecay/keys.hpp"
#include "darkdecay/sector.hpp"
#include "io/command/arguments.hpp"
#include "io/input/numbers.hpp"
#include "io/input/text.hpp"

namespace darkdecay {
namespace {

constexpr int kIdealExperimentMultipole = 2500;

std::string padded(std::string text, std::size_t width) {
  text.resize(std::max(width, text.size() + 1), ' ');
  return text;
}

void print_each(std::ostream& stream, std::string_view kind, const std::vector<std::string>& lines) {
  for (const std::string& line : lines) stream << "darkdecay: " << kind << ": " << line << '\n';
}

std::string summary(const Solution& solution) {
  struct Line {
    std::string_view name, label, unit;
  };
  constexpr auto kLines = std::to_array<Line>({{"age", "age", " Gyr"},
                                               {"H0", "H0", " km/s/Mpc"},
                                               {"z_d", "z_drag", ""},
                                               {"rs_d", "r_drag", " Mpc"},
                                               {"100*theta_s", "100 theta_s", ""},
                                               {"sigma8", "sigma8", ""},
                                               {"S8", "S8", ""},
                                               {"lifetime_ddm", "lifetime", " Gyr"},
                                               {"decayed_fraction_ddm", "fraction decayed", " of the parent"},
                                               {"N_iter_ddm", "iterations", ""}});
  std::string text;
  const auto add = [&](std::string_view label, double value, std::string_view unit) {
    text.append(padded(std::string(label), 20)).append(rounded_text(value, 7)).append(unit).append("\n");
  };
  for (const Line& line : kLines) {
    for (const auto& [name, value] : solution.derived()) {
      if (name == line.name) add(line.label, value, line.unit);
    }
  }
  int product = 0;
  for (const auto& [name, value] : solution.derived()) {
    if (name.starts_with("v_kick") && name != "v_kick_ddm" && name.ends_with("_ddm"))
      add("kick of product " + std::to_string(++product), value, " c");
  }
  return text + sector_tree(solution);
}

/// The largest error of each quantity.
std::string error_summary(const Solution& solution) {
  std::vector<SpectrumChange> largest;
  for (const SpectrumChange& error : error_estimate(solution)) {
    auto known = std::ranges::find(largest, error.quantity, &SpectrumChange::quantity);
    if (known == largest.end()) known = largest.insert(known, error);
    known->change = std::max(known->change, error.change);
  }
  std::string text;
  for (const SpectrumChange& error : largest)
    text.append(padded("error in " + error.quantity, 20)).append(rounded_text(error.change, 2)).append("\n");
  return text;
}

void print_timings(std::ostream& out, const NamedValues& timings) {
  for (auto [stage, seconds] : timings) {
    std::replace(stage.begin(), stage.end(), ' ', '_');
    out << stage << ' ' << rounded_text(seconds, 4) << '\n';
  }
}

std::string default_root(const Arguments& arguments) {
  const auto input = std::find_if(arguments.files.begin(), arguments.files.end(),
                                  [](const std::string& path) { return !path.ends_with(".pre"); });
  return "output/" +
         (input == arguments.files.end() ? "darkdecay" : std::filesystem::path(*input).stem().string());
}

void solve_and_write(const Arguments& arguments, std::ostream& out, std::ostream& err) {
  const Parameters parameters = read_parameters(arguments).self_contained();
  const OutputFiles files(parameters, default_root(arguments));
  const Solution solution = solve(parameters, arguments.options);
  const auto start = std::chrono::steady_clock::now();
  const std::vector<std::string> paths = files.write(solution, arguments.options);
  const std::chrono::duration<double> writing = std::chrono::steady_clock::now() - start;

  print_each(err, "note", files.notes());
  print_each(err, "warning", solution.warnings());
  out << summary(solution) << error_summary(solution);
  for (const std::string& path : paths) out << "wrote " << printable(path, std::string::npos) << '\n';
  if (!arguments.timings) return;
  print_timings(out, solution.timings());
  print_timings(out, {{"writing", writing.count()}});
}

void check(const Arguments& arguments, std::ostream& out, std::ostream& err) {
  Parameters parameters = read_parameters(arguments).self_contained().set("check_errors", "no");
  const Solution solution = solve(parameters, arguments.options);
  const Contents& contents = solution.contents();
  if (contents.l_max == 0 && contents.k_max == 0) {
    throw InputError("check has nothing to compare; add tCl, pCl, lCl, mPk or mTk to output");
  }
  const Parameters::Entry* given = parameters.find("accuracy");
  const std::string accuracy =
      given != nullptr && !given->value.empty() ? lower_case(given->value) : "default";
  if (accuracy == "reference") {
    throw InputError("accuracy = reference is what check compares with; allowed here: fast, default, high");
  }
  const Solution reference = solve(parameters.set("accuracy", "reference"), arguments.options);

  print_each(err, "warning", solution.warnings());
  out << "Largest relative change from accuracy = " << accuracy
      << " to reference (of XY, over sqrt(XX YY)):\n";
  for (const SpectrumChange& change : largest_changes(solution, reference)) {
    out << "  " << padded(change.spectrum, 24) << padded(rounded_text(change.change, 2), 10) << "at "
        << change.place << '\n';
  }
  if (contents.temperature || contents.polarisation) {
    const int l_max = std::min(contents.l_max, kIdealExperimentMultipole);
    const auto spectra = contents.lensed ? &Solution::lensed_cl : &Solution::unlensed_cl;
    const std::string_view used = !contents.polarisation ? "TT" : contents.temperature ? "TT, TE, EE" : "EE";
    out << "Delta chi^2 = "
        << rounded_text(delta_chi_squared((solution.*spectra)(), (reference.*spectra)(), l_max), 3)
        << " for an ideal full-sky experiment (" << (contents.lensed ? "lensed " : "unlensed ") << used
        << " to l = " << std::to_string(l_max) << ")\n";
  }
  if (arguments.timings) print_timings(out, solution.timings());
}

void run(const Arguments& arguments, std::ostream& out, std::ostream& err) {
  switch (arguments.action) {
    case Action::solve:
      return solve_and_write(arguments, out, err);
    case Action::check:
      return check(arguments, out, err);
    case Action::python:
      throw InputError(
          "explore, profile, plot and montepython belong to the Python package: run `pip install .` in "
          "darkdecay's folder, and use the darkdecay command that it installs");
    case Action::keys:
      out << key_reference();
      return;
    case Action::help:
      out << help_text();
      return;
    case Action::version:
      out << "darkdecay " << version() << '\n';
      return;
  }
}

}  // namespace

int run_command(const std::vector<std::string>& arguments, std::ostream& out, std::ostream& err,
                const std::function<bool()>& should_stop, const std::function<void()>& on_thread_start) {
  const auto report = [&](const char* message, ExitStatus status) {
    err << "darkdecay: error: " << printable(message, std::string::npos) << std::endl;
    return status;
  };
  try {
    Arguments parsed = parse_arguments(arguments);
    parsed.options.should_stop = should_stop;
    parsed.options.on_thread_start = on_thread_start;
    run(parsed, out, err);
    return out.flush() ? kExitSuccess : report("cannot write to standard output", kExitFailure);
  } catch (const InputError& error) {
    return report(error.what(), kExitBadInput);
  } catch (const SolverError& error) {
    return report(error.what(), kExitSolverFailure);
  } catch (const ComputationError& error) {
    return report(error.what(), kExitUnphysical);
  } catch (const Cancelled&) {
    return report("interrupted; no file was written", kExitCancelled);
  } catch (const std::bad_alloc&) {
    return report("out of memory", kExitSolverFailure);
  } catch (const std::logic_error& error) {
    return report(error.what(), kExitSolverFailure);
  } catch (const std::exception& error) {
    return report(error.what(), kExitFailure);
  }
}

}  // namespace darkdecay
