// Between NumPy's arrays and the library's vectors and tables.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <span>
#include <vector>

#include "darkdecay/errors.hpp"
#include "darkdecay/table.hpp"
#include "interrupts.hpp"

namespace darkdecay {

using InputArray = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

inline std::span<const double> view(const InputArray& array) { return {array.data(), array.size()}; }

inline nb::object to_python(const std::vector<double>& values) {
  return nb::ndarray<nb::numpy, double, nb::ndim<1>>(const_cast<double*>(values.data()), {values.size()})
      .cast(nb::rv_policy::copy);
}

inline nb::object to_python(const Table& table) {
  nb::dict columns;
  for (std::size_t i = 0; i < table.names.size(); ++i) {
    columns[table.names[i].c_str()] = to_python(table.columns[i]);
  }
  return columns;
}

inline nb::object to_python(const std::vector<Table>& tables) {
  nb::list list;
  for (const Table& table : tables) list.append(to_python(table));
  return list;
}

inline void append(std::vector<double>& all, const std::vector<double>& part) {
  all.insert(all.end(), part.begin(), part.end());
}

inline void append(Table& all, const Table& part) {
  for (std::size_t i = 0; i < all.columns.size(); ++i) append(all.columns[i], part.columns[i]);
}

/// function(input) for each input, without the GIL. Ctrl-C stops it between two of them.
template <class Function>
nb::object map_each(const InputArray& inputs, const Function& function) {
  return to_python(Interrupts().run([&](const auto& poll) {
    std::vector<double> results;
    results.reserve(inputs.size());
    for (const double input : view(inputs)) {
      if (!results.empty() && poll()) throw Cancelled();
      results.push_back(function(input));
    }
    return results;
  }));
}

/// The same for a function that takes many inputs at once, and returns a vector or a table with a row for
/// each.
template <class Function>
nb::object map_blocks(const InputArray& inputs, const Function& function) {
  constexpr std::size_t kBlock = 1 << 14;  // Milliseconds of work, which dwarf the cost of a call.
  return to_python(Interrupts().run([&](const auto& poll) {
    const auto block = [&](std::size_t start) {
      return function(view(inputs).subspan(start, std::min(kBlock, inputs.size() - start)));
    };
    auto results = block(0);
    for (std::size_t start = kBlock; start < inputs.size(); start += kBlock) {
      if (poll()) throw Cancelled();
      append(results, block(start));
    }
    return results;
  }));
}

}  // namespace darkdecay
