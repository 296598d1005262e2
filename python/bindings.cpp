// darkdecay._core: the public C++ interface, with NumPy arrays and without the GIL. The package's
// Python modules make it pleasant; _core.pyi holds its types.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <chrono>
#include <exception>
#include <iostream>
#include <optional>

#include "darkdecay/command.hpp"
#include "darkdecay/darkdecay.hpp"
#include "darkdecay/keys.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace darkdecay {
namespace {

using InputArray = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

std::span<const double> view(const InputArray& array) { return {array.data(), array.size()}; }

template <class Work>
auto without_gil(const Work& work) {
  const nb::gil_scoped_release release;
  return work();
}

nb::object to_python(const std::vector<double>& values) {
  return nb::ndarray<nb::numpy, double, nb::ndim<1>>(const_cast<double*>(values.data()), {values.size()})
      .cast(nb::rv_policy::copy);
}

nb::object to_python(const Table& table) {
  nb::dict columns;
  for (std::size_t i = 0; i < table.names.size(); ++i) {
    columns[table.names[i].c_str()] = to_python(table.columns[i]);
  }
  return columns;
}

nb::object to_python(const std::vector<Table>& tables) {
  nb::list list;
  for (const Table& table : tables) list.append(to_python(table));
  return list;
}

/// Lets Python's signal handlers, and the caller's `should_stop`, end work that runs without the GIL.
class Interrupts {
 public:
  explicit Interrupts(nb::handle should_stop) : should_stop_(should_stop) {}

  /// Calls work(poll). What a handler or `should_stop` raised is raised in place of its result.
  template <class Work>
  auto run(const Work& work) {
    try {
      auto result = without_gil([&] { return work([this] { return poll(); }); });
      if (!raised_) return result;
    } catch (...) {
      if (!raised_) throw;
    }
    std::rethrow_exception(raised_);
  }

 private:
  using Clock = std::chrono::steady_clock;
  /// A poll may wait 5 ms for the GIL if another thread is busy.
  static constexpr auto kPollInterval = std::chrono::milliseconds(50);

  bool poll() {
    if (stopped_ || Clock::now() < next_poll_) return stopped_;
    const nb::gil_scoped_acquire acquire;
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      stopped_ = !should_stop_.is_none() && static_cast<bool>(nb::bool_(should_stop_()));
    } catch (const nb::python_error&) {
      raised_ = std::current_exception();
      stopped_ = true;
    }
    next_poll_ = Clock::now() + kPollInterval;
    return stopped_;
  }

  nb::handle should_stop_;
  Clock::time_point next_poll_ = Clock::now();  ///< The first is never skipped, however short the work.
  bool stopped_ = false;
  std::exception_ptr raised_;
};

struct SharedTransfers {
  std::shared_ptr<const Transfers> pointer;
};

/// Paths need not be UTF-8, so the text of parameters crosses as bytes.
std::string text_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
nb::bytes bytes_of(const std::string& text) { return nb::bytes(text.data(), text.size()); }

void bind_errors(nb::module_& module) {
  const nb::exception<Error> error(module, "Error");
  const nb::exception<InputError> input(module, "InputError", error);
  const nb::exception<ComputationError> computation(module, "ComputationError", error);
  const nb::exception<Cancelled> cancelled(module, "Cancelled", error);
}

void bind_parameters(nb::module_& module) {
  nb::class_<Parameters>(module, "Parameters")
      .def(nb::init<>())
      .def_static("from_file", [](const nb::bytes& path) { return Parameters::from_file(text_of(path)); })
      .def("add",
           [](Parameters& self, const nb::bytes& key, const nb::bytes& value, const nb::bytes& origin,
              const nb::bytes& folder) {
             self.add({text_of(key), text_of(value), text_of(origin), text_of(folder)});
           })
      .def("entries", [](const Parameters& self) {
        nb::list entries;
        for (const Parameters::Entry& entry : self.entries()) {
          entries.append(nb::make_tuple(bytes_of(entry.key), bytes_of(entry.value), bytes_of(entry.origin),
                                        bytes_of(entry.folder)));
        }
        return entries;
      });
  // Plain tuples: the package keeps them until exit, when nanobind would report a bound object as a leak.
  module.def("describe_keys", [] {
    nb::list keys;
    for (const KeyInfo& key : describe_keys()) {
      keys.append(
          nb::make_tuple(key.name, key.other_spellings, key.has_log10, key.section, key.quantity, key.needs));
    }
    return keys;
  });
}

void bind_contents(nb::module_& module) {
  nb::enum_<Field>(module, "Field")
      .value("matter", Field::matter)
      .value("cdm_baryons", Field::cdm_baryons)
      .value("weyl", Field::weyl);
  nb::class_<Contents>(module, "Contents")
      .def_ro("temperature", &Contents::temperature)
      .def_ro("polarisation", &Contents::polarisation)
      .def_ro("lensing_potential", &Contents::lensing_potential)
      .def_ro("lensed", &Contents::lensed)
      .def_ro("matter_power", &Contents::matter_power)
      .def_ro("density_transfer", &Contents::density_transfer)
      .def_ro("velocity_transfer", &Contents::velocity_transfer)
      .def_ro("nonlinear", &Contents::nonlinear)
      .def_ro("distinct_cdm_baryons", &Contents::distinct_cdm_baryons)
      .def_ro("l_max", &Contents::l_max)
      .def_ro("k_max", &Contents::k_max)
      .def_ro("z_max", &Contents::z_max)
      .def_ro("redshifts", &Contents::redshifts)
      .def_ro("history_wavenumbers", &Contents::history_wavenumbers);
}

/// A member that returns arrays or tables.
template <class Result, class... Arguments>
auto converted(Result (Solution::*member)(Arguments...) const) {
  return [member](const Solution& self, Arguments... arguments) {
    return to_python(without_gil([&] { return (self.*member)(arguments...); }));
  };
}

/// A member that takes a number first, as one that takes an array there.
template <class... Rest>
auto vectorised(double (Solution::*member)(double, Rest...) const) {
  return [member](const Solution& self, const InputArray& inputs, Rest... rest) {
    return to_python(without_gil([&] {
      std::vector<double> results;
      results.reserve(inputs.size());
      for (const double input : view(inputs)) results.push_back((self.*member)(input, rest...));
      return results;
    }));
  };
}

nb::object density_fractions(const Solution& solution, const InputArray& redshifts) {
  using Share = std::pair<const char*, double DensityFractions::*>;
  const std::initializer_list<Share> shares = {{"photons", &DensityFractions::photons},
                                               {"baryons", &DensityFractions::baryons},
                                               {"cdm", &DensityFractions::cdm},
                                               {"ultra_relativistic", &DensityFractions::ultra_relativistic},
                                               {"relics", &DensityFractions::relics},
                                               {"parent", &DensityFractions::parent},
                                               {"products", &DensityFractions::products},
                                               {"dark_energy", &DensityFractions::dark_energy},
                                               {"matter", &DensityFractions::matter}};
  Table table;
  for (const Share& share : shares) table.add(share.first, {});
  for (const double z : view(redshifts)) {
    const DensityFractions fractions = solution.density_fractions(z);
    auto column = table.columns.begin();
    for (const Share& share : shares) (column++)->push_back(fractions.*share.second);
  }
  return to_python(table);
}

void bind_solution(nb::module_& module) {
  nb::class_<Solution>(module, "Solution")
      .def("contents", [](const Solution& self) { return self.contents(); })
      .def("unlensed_cl", converted(&Solution::unlensed_cl))
      .def("lensed_cl", converted(&Solution::lensed_cl))
      .def("power",
           [](const Solution& self, const InputArray& k, double z, Field field, bool nonlinear) {
             const Regime regime = nonlinear ? Regime::nonlinear : Regime::linear;
             return to_python(without_gil([&] { return self.power(view(k), z, field, regime); }));
           })
      .def("wavenumbers", converted(&Solution::wavenumbers))
      .def("nonlinear_wavenumber", vectorised(&Solution::nonlinear_wavenumber))
      .def("sigma", vectorised(&Solution::sigma))
      .def("sigma8", vectorised(&Solution::sigma8))
      .def("f_sigma8", vectorised(&Solution::f_sigma8))
      .def("growth_factor", vectorised(&Solution::growth_factor))
      .def("growth_rate", vectorised(&Solution::growth_rate))
      .def("large_scale_growth_factor", vectorised(&Solution::large_scale_growth_factor))
      .def("large_scale_growth_rate", vectorised(&Solution::large_scale_growth_rate))
      .def("transfer",
           [](const Solution& self, const InputArray& k, double z) {
             return to_python(without_gil([&] { return self.transfer(view(k), z); }));
           })
      .def("histories", converted(&Solution::histories))
      .def("background", converted(&Solution::background))
      .def("thermodynamics", converted(&Solution::thermodynamics))
      .def("primordial", converted(&Solution::primordial))
      .def("hubble", vectorised(&Solution::hubble))
      .def("comoving_distance", vectorised(&Solution::comoving_distance))
      .def("redshift_at_distance", vectorised(&Solution::redshift_at_distance))
      .def("density_fractions", &density_fractions)
      .def("ionisation_fraction", vectorised(&Solution::ionisation_fraction))
      .def("baryon_temperature", vectorised(&Solution::baryon_temperature))
      .def("derived", nb::overload_cast<>(&Solution::derived, nb::const_))
      .def("warnings", &Solution::warnings)
      .def("timings", &Solution::timings);
}

Solution solve_in_python(const Parameters& parameters, nb::handle reuse, int threads,
                         nb::handle should_stop) {
  std::optional<Solution> previous;
  SharedTransfers transfers;
  if (nb::isinstance<Solution>(reuse)) {
    previous = nb::cast<Solution>(reuse);
  } else if (!reuse.is_none()) {
    transfers = nb::cast<SharedTransfers>(reuse);
  }
  return Interrupts(should_stop).run([&](const auto& poll) {
    const SolveOptions options{.threads = threads, .should_stop = poll};
    return previous ? solve(parameters, *previous, options) : solve(parameters, transfers.pointer, options);
  });
}

SharedTransfers solve_transfers_in_python(const Parameters& parameters, int threads) {
  return {Interrupts(nb::none()).run([&](const auto& poll) {
    return solve_transfers(parameters, {.threads = threads, .should_stop = poll});
  })};
}

int run_command_in_python(const std::vector<nb::bytes>& arguments, nb::handle should_stop) {
  std::vector<std::string> words;
  words.reserve(arguments.size());
  for (const nb::bytes& argument : arguments) words.push_back(text_of(argument));
  return Interrupts(should_stop).run([&](const auto& poll) {
    return run_command(words, std::cout, std::cerr, poll);
  });
}

}  // namespace
}  // namespace darkdecay

NB_MODULE(_core, module) {
  using namespace darkdecay;
  bind_errors(module);
  bind_parameters(module);
  bind_contents(module);
  bind_solution(module);
  const nb::class_<SharedTransfers> transfers(module, "Transfers");
  module.def("solve", &solve_in_python, "parameters"_a, "reuse"_a.none(), "threads"_a,
             "should_stop"_a.none());
  module.def("solve_transfers", &solve_transfers_in_python, "parameters"_a, "threads"_a);
  module.def("run_command", &run_command_in_python, "arguments"_a, "should_stop"_a.none());
  module.def("thread_count", [](int threads) { return thread_count({.threads = threads}); });
  module.def("version", &version);
}
