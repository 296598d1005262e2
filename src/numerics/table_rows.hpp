#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "darkdecay/table.hpp"

namespace darkdecay {

/// Fills a Table a row at a time, so that each name stands beside its value.
class TableRows {
 public:
  void start_row() { column_ = 0; }

  void put(std::string_view name, double value) {
    if (column_ == table_.columns.size()) table_.add(std::string(name), {});
    table_.columns[column_++].push_back(value);
  }

  Table finish() && { return std::move(table_); }

 private:
  Table table_;
  std::size_t column_ = 0;
};

}  // namespace darkdecay
