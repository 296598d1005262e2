#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace darkdecay {

/// Named columns of equal length. Names and units are CLASS's.
struct Table {
  std::vector<std::string> names;
  std::vector<std::vector<double>> columns;

  void add(std::string name, std::vector<double> column) {
    names.push_back(std::move(name));
    columns.push_back(std::move(column));
  }

  /// The column of that name; throws std::out_of_range if there is none.
  const std::vector<double>& operator[](std::string_view name) const {
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (names[i] == name) return columns[i];
    }
    throw std::out_of_range("no column '" + std::string(name) + "'");
  }

  bool has(std::string_view name) const { return std::find(names.begin(), names.end(), name) != names.end(); }

  std::size_t rows() const { return columns.empty() ? 0 : columns.front().size(); }
};

}  // namespace darkdecay
