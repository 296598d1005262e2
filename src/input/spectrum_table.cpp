#include "input/spectrum_table.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "darkdecay/errors.hpp"
#include "input/numbers.hpp"
#include "input/text.hpp"

namespace darkdecay {
namespace {

constexpr std::size_t kMaxRows = 100000;

/// Commas separate the columns only if nothing else does. Otherwise they are decimal commas, and stay.
std::vector<std::string_view> split_cells(std::string_view line) {
  std::vector<std::string_view> cells = split(line, ";");
  if (cells.size() < 2) cells = split(line, ",");
  const auto has_space = [](std::string_view cell) { return cell.find(' ') != std::string_view::npos; };
  if (cells.size() == 1) cells = split(cells[0], " ");
  if (line.find(';') == std::string_view::npos && std::any_of(cells.begin(), cells.end(), has_space))
    cells = split(line, " ");
  std::transform(cells.begin(), cells.end(), cells.begin(), unquote);
  return cells;
}

/// A title or the columns' names. A first row that is damaged, such as "about 0.1, 2", is neither.
bool is_heading(std::string_view line) {
  const std::vector<std::string_view> words = split(line, " ,;\"");
  if (words.empty()) return true;
  if (words.size() <= 3 && parse_number(words.back())) return false;
  const std::string first = lower_case(words[0]);
  if (first == "nan" || first == "inf" || parse_number(first)) return false;
  return first.find_first_of("0123456789+-.") != 0 || first.find_first_of("0123456789") == std::string::npos;
}

/// A spreadsheet's failed cell looks like a comment, but must not take its row away.
std::string_view without_comment(std::string_view line) {
  for (const std::string_view failed : {"#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"}) {
    if (trim(line).starts_with(failed)) return line;
  }
  return strip_comment(line);
}

/// Throws the cause, without the place.
void add_row(ProductSpectrum& table, const std::vector<std::string_view>& cells) {
  std::vector<double> row;
  for (const std::string_view cell : cells) {
    const std::optional<double> number = parse_number(cell);
    if (!number) throw InputError("'" + printable(cell, 40) + "' " + why_not_a_number(cell));
    row.push_back(*number);
  }
  if (row.size() != 2) {
    throw InputError("a row has two values, p and dN/dp, with decimal points; this has " +
                     std::to_string(row.size()));
  }
  if (row[0] < 0 || row[0] > 1) {
    throw InputError("p = " + rounded_text(row[0]) + "; allowed: 0 to 1, in units of the parent's mass");
  }
  if (row[1] < 0) throw InputError("dN/dp = " + rounded_text(row[1]) + " is negative");
  if (!table.momenta.empty() && row[0] <= table.momenta.back()) {
    throw InputError("p = " + rounded_text(row[0]) + " does not exceed the row before; p must increase");
  }
  if (table.momenta.size() == kMaxRows) {
    throw InputError("more than " + std::to_string(kMaxRows) + " rows, the limit");
  }
  table.momenta.push_back(row[0]);
  table.dN_dp.push_back(row[1]);
}

}  // namespace

ProductSpectrum parse_spectrum_table(std::string_view bytes, const std::string& name) {
  const std::string decoded = decode_text(bytes, name);
  ProductSpectrum table;
  std::size_t line_number = 0;
  bool momentum_is_last = false;
  for (std::string_view text = decoded; !text.empty();) {
    const std::string_view line = without_comment(take_line(text));
    std::vector<std::string_view> cells = split_cells(line);
    ++line_number;
    if (cells.empty()) continue;
    if (table.momenta.empty() && is_heading(line)) {
      momentum_is_last = cells.size() == 2 && cells[1] == "p";
      continue;
    }
    if (momentum_is_last) std::reverse(cells.begin(), cells.end());
    try {
      add_row(table, cells);
    } catch (const InputError& error) {
      throw InputError(printable(name) + ":" + std::to_string(line_number) + ": " + error.what());
    }
  }
  if (table.momenta.empty()) throw InputError(printable(name) + " has no rows of p and dN/dp");
  return table;
}

}  // namespace darkdecay
