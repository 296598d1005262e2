#include "io/input/spectrum_table.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "darkdecay/errors.hpp"
#include "io/input/numbers.hpp"
#include "io/input/text.hpp"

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

/// Which cells of a row are p and dN/dp.
struct Layout {
  std::size_t momentum = 0, density = 1;
  std::size_t named = 0;    ///< The columns that a heading names, if it names p.
  std::size_t numbers = 0;  ///< In the first row.

  /// Units in brackets may follow a name. Of two columns it need name only p, unless it is a comment.
  void read_heading(std::string_view line, bool is_comment) {
    std::vector<std::string> names;
    if (line.starts_with(',')) names.emplace_back();  // pandas' column of row numbers has no name.
    for (const std::string_view cell :
         split_cells(trim(line.substr(std::min(line.find_first_not_of("#%! "), line.size()))))) {
      const std::string name = lower_case(trim(cell.substr(0, cell.find_first_of("[("))));
      if (!name.empty()) names.push_back(name);
    }
    const auto p = std::ranges::find(names, "p");
    const auto dN_dp = std::ranges::find_if(
        names, [](const std::string& name) { return name == "dn/dp" || name == "dn_dp" || name == "dndp"; });
    if (p == names.end() || (dN_dp == names.end() && (is_comment || names.size() != 2))) return;
    const auto first = static_cast<std::size_t>(p - names.begin());
    *this = {first, dN_dp != names.end() ? static_cast<std::size_t>(dN_dp - names.begin()) : 1 - first,
             names.size()};
  }
};

std::size_t count_numbers(const std::vector<std::string_view>& cells) {
  return std::ranges::count_if(cells, [](std::string_view cell) { return parse_number(cell).has_value(); });
}

/// Throws the cause, without the place.
void add_row(ProductSpectrum& table, const std::vector<std::string_view>& cells, const Layout& layout) {
  std::vector<double> row;
  for (const std::size_t column : {layout.momentum, layout.density}) {
    if (column >= cells.size()) break;
    const std::optional<double> number = parse_number(cells[column]);
    if (!number)
      throw InputError("'" + printable(cells[column], 40) + "' " + why_not_a_number(cells[column]));
    row.push_back(*number);
  }
  if (row.size() != 2) {
    throw InputError("a row has two values, p and dN/dp, with decimal points; this has " +
                     std::to_string(cells.size()));
  }
  if (count_numbers(cells) != layout.numbers) {
    throw InputError("this row has " + std::to_string(count_numbers(cells)) + " values, and the first has " +
                     std::to_string(layout.numbers) + "; write decimal points, and leave no cell empty");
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

ProductSpectrum parse_spectrum_table(std::string_view bytes, const std::string& name,
                                     std::vector<std::string>* warnings) {
  const std::string decoded = decode_text(bytes, name);
  ProductSpectrum table;
  std::size_t line_number = 0;
  Layout layout;
  for (std::string_view text = decoded; !text.empty();) {
    const std::string_view whole = take_line(text), line = without_comment(whole);
    const std::vector<std::string_view> cells = split_cells(line);
    ++line_number;
    if (table.momenta.empty() && (cells.empty() || is_heading(line))) {
      layout.read_heading(cells.empty() ? whole : line, cells.empty());
      continue;
    }
    if (cells.empty()) continue;
    if (table.momenta.empty()) {
      // Words that are not one for each column are a sentence about the table.
      if (layout.named != cells.size()) layout = {};
      layout.numbers = count_numbers(cells);
      if (layout.named == 0 && layout.numbers > 2 && warnings != nullptr) {
        warnings->push_back(printable(name) + " has " + std::to_string(layout.numbers) +
                            " columns, of which the first two are taken for p and dN/dp; a heading that "
                            "names them says which they are");
      }
    }
    try {
      add_row(table, cells, layout);
    } catch (const InputError& error) {
      throw InputError(printable(name) + ":" + std::to_string(line_number) + ": " + error.what());
    }
  }
  if (table.momenta.empty()) throw InputError(printable(name) + " has no rows of p and dN/dp");
  return table;
}

}  // namespace darkdecay
