// darkdecay._core: the public C++ interface, with NumPy arrays and without the GIL. The package's
// Python modules make it pleasant; _core.pyi holds its types.
#include <nanobind/nanobind.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <cstdlib>
#include <exception>
#include <iostream>
#include <optional>

#include "bind_solution.hpp"
#include "darkdecay/command.hpp"
#include "darkdecay/compare.hpp"
#include "darkdecay/darkdecay.hpp"
#include "darkdecay/derivatives.hpp"
#include "darkdecay/keys.hpp"
#include "darkdecay/libraries.hpp"
#include "interrupts.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace darkdecay {
namespace {

struct SharedTransfers {
  std::shared_ptr<const Transfers> pointer;
};

/// Paths need not be UTF-8, so the text of parameters crosses as bytes.
std::string text_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
nb::bytes bytes_of(const std::string& text) { return nb::bytes(text.data(), text.size()); }

std::vector<std::string> texts_of(const std::vector<nb::bytes>& list) {
  std::vector<std::string> texts;
  texts.reserve(list.size());
  for (const nb::bytes& bytes : list) texts.push_back(text_of(bytes));
  return texts;
}

void bind_errors(nb::module_& module) {
  const nb::exception<Error> error(module, "Error");
  const nb::exception<InputError> input(module, "InputError", error);
  const nb::exception<ComputationError> computation(module, "ComputationError", error);
  const nb::exception<SolverError> solver(module, "SolverError", computation);
  const nb::exception<Cancelled> cancelled(module, "Cancelled", error);
  const nb::tuple solver_and_memory = nb::make_tuple(solver, nb::handle(PyExc_MemoryError));
  const nb::exception<OutOfMemory> memory(module, "OutOfMemory", solver_and_memory);
}

void bind_parameters(nb::module_& module) {
  nb::class_<Parameters>(module, "Parameters")
      .def(nb::init<>())
      .def_static("from_file", [](const nb::bytes& path) { return Parameters::from_file(text_of(path)); })
      .def("add",
           [](Parameters& self, const nb::bytes& key, const nb::bytes& value, const nb::bytes& origin,
              const nb::bytes& folder, const std::vector<nb::bytes>& tables) {
             self.add({text_of(key), text_of(value), text_of(origin), text_of(folder), texts_of(tables)});
           })
      .def("self_contained", &Parameters::self_contained)
      .def("keys_without_effect",
           [](const Parameters& self) {
             nb::list keys;
             for (const IdleKey& key : keys_without_effect(self)) {
               keys.append(nb::make_tuple(bytes_of(key.key), bytes_of(key.reason), key.misleading, key.warned,
                                          key.because_of));
             }
             return keys;
           })
      .def("entries", [](const Parameters& self) {
        nb::list entries;
        for (const Parameters::Entry& entry : self.entries()) {
          nb::list tables;
          for (const std::string& table : entry.tables) tables.append(bytes_of(table));
          entries.append(nb::make_tuple(bytes_of(entry.key), bytes_of(entry.value), bytes_of(entry.origin),
                                        bytes_of(entry.folder), tables));
        }
        return entries;
      });
  // Plain tuples: the package keeps them until exit, when nanobind would report a bound object as a leak.
  module.def("describe_keys", [] {
    nb::list keys;
    for (const KeyInfo& key : describe_all_keys()) {
      keys.append(nb::make_tuple(key.name, key.other_spellings, key.has_log10, key.section, key.quantity,
                                 key.needs, key.table_count));
    }
    return keys;
  });
  module.def("table_format", [](const std::string& spelling) {
    const KeyInfo key = describe_key(spelling);
    return nb::make_tuple(key.table_columns, key.table_grid);
  });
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
    if (transfers.pointer) return solve(parameters, transfers.pointer, options);
    return previous ? solve(parameters, *previous, options) : solve(parameters, options);
  });
}

SharedTransfers solve_transfers_in_python(const Parameters& parameters, int threads) {
  return {Interrupts().run([&](const auto& poll) {
    return solve_transfers(parameters, {.threads = threads, .should_stop = poll});
  })};
}

/// For each key, its weights with their solutions.
nb::list derivatives_in_python(const Parameters& parameters, const Solution& solution,
                               const std::vector<std::string>& keys, int threads) {
  const std::vector<Derivative> found = Interrupts().run([&](const auto& poll) {
    return derivatives(parameters, solution, keys, {.threads = threads, .should_stop = poll});
  });
  nb::list all;
  for (const Derivative& derivative : found) {
    nb::list terms;
    for (const auto& [weight, neighbour] : derivative.terms())
      terms.append(nb::make_tuple(weight, Solution(neighbour)));
    all.append(terms);
  }
  return all;
}

/// Each error's quantity and size.
nb::list errors_in_python(const Solution& solution) {
  nb::list sizes;
  for (const SpectrumChange& error : error_estimate(solution))
    sizes.append(nb::make_tuple(error.quantity, error.change));
  return sizes;
}

int run_command_in_python(const std::vector<nb::bytes>& arguments, nb::handle should_stop) {
  const std::vector<std::string> words = texts_of(arguments);
  return Interrupts(should_stop).run([&](const auto& poll) {
    return run_command(words, std::cout, std::cerr, poll);
  });
}

/// glibc gives freed memory back to the system, which then has to clear it again for the next solve. It keeps
/// twice the largest block that it has seen freed, so this shows it one, as a large NumPy array would.
void keep_heap_between_solves() {
  constexpr std::size_t kBytes = 30 << 20;  // It ignores blocks above 32 MB.
  void* volatile block = std::malloc(kBytes);
  std::free(block);
}

}  // namespace
}  // namespace darkdecay

NB_MODULE(_core, module) {
  using namespace darkdecay;
  keep_heap_between_solves();
  bind_errors(module);
  bind_parameters(module);
  bind_solution(module);
  const nb::class_<SharedTransfers> transfers(module, "Transfers");
  module.def("solve", &solve_in_python, "parameters"_a, "reuse"_a.none(), "threads"_a,
             "should_stop"_a.none());
  module.def("solve_transfers", &solve_transfers_in_python, "parameters"_a, "threads"_a);
  module.def("derivatives", &derivatives_in_python, "parameters"_a, "solution"_a, "keys"_a, "threads"_a);
  module.def("error_estimate", &errors_in_python, "solution"_a);
  module.def("run_command", &run_command_in_python, "arguments"_a, "should_stop"_a.none());
  module.def("thread_count", [](int threads) { return thread_count({.threads = threads}); });
  module.def("prefer_finufft", [](const nb::bytes& path) { prefer_finufft(text_of(path)); });
  module.def("version", &version);
}
