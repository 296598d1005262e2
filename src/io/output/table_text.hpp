// Tables as text, fast: a run writes about 50,000 numbers, and printf would take longer than some stages.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "darkdecay/table.hpp"

namespace darkdecay {

/// Room for what write_scientific writes.
inline constexpr std::size_t kScientificLength = 19;

/// As printf's "% .11e" for a finite number, but that a near tie in the last digit may round either way.
/// Returns the end.
char* write_scientific(char* out, double number);

/// "#  1:name  2:name ...", as CLASS has it.
std::string column_titles(const Table& table);

/// Hands the rows to `sink` in pieces. A column named "l" is written as integers.
/// Throws SolverError if a number is not finite.
void write_rows(const Table& table, const std::function<void(std::string_view)>& sink);

}  // namespace darkdecay
