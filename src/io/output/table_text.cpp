#include "io/output/table_text.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

#include "darkdecay/errors.hpp"

namespace darkdecay {
namespace {

constexpr int kDecimals = 11;
constexpr std::size_t kColumnWidth = 19, kMultipoleWidth = 6;
/// Numbers with a decimal exponent within this take the fast path.
constexpr int kFastExponent = 90;
/// Small enough to stay in the nearest cache.
constexpr std::size_t kPieceBytes = 8192;

constexpr int kLargestPower = kFastExponent + kDecimals + 2;
constexpr auto kPowersOfTen = [] {
  std::array<double, 2 * kLargestPower + 1> powers{};
  long double power = 1;
  for (int i = 0; i <= kLargestPower; ++i, power *= 10) {
    powers[kLargestPower + i] = static_cast<double>(power);
    powers[kLargestPower - i] = static_cast<double>(1 / power);
  }
  return powers;
}();
double power_of_ten(int exponent) { return kPowersOfTen[kLargestPower + exponent]; }

constexpr auto kDigitTriples = [] {
  std::array<std::array<char, 4>, 1000> triples{};
  for (int i = 0; i < 1000; ++i) {
    triples[i] = {static_cast<char>('0' + i / 100), static_cast<char>('0' + i / 10 % 10),
                  static_cast<char>('0' + i % 10), ' '};
  }
  return triples;
}();

/// Writes six digits, and a spare byte after them.
void write_six_digits(char* out, std::uint32_t value) {
  std::memcpy(out, kDigitTriples[value / 1000].data(), 4);
  std::memcpy(out + 3, kDigitTriples[value % 1000].data(), 4);
}

char* write_multipole(char* out, double l) {
  std::array<char, 12> digits{};
  const std::size_t length =
      std::to_chars(digits.data(), digits.data() + digits.size(), static_cast<int>(l)).ptr - digits.data();
  out = std::fill_n(out, kMultipoleWidth - std::min(length, kMultipoleWidth), ' ');
  return std::copy_n(digits.data(), length, out);
}

bool starts_with_multipole(const Table& table) { return !table.names.empty() && table.names[0] == "l"; }

}  // namespace

char* write_scientific(char* out, double number) {
  *out++ = number < 0 ? '-' : ' ';
  const double size = std::abs(number);
  // 1233 / 4096 is log10(2): this is the decimal exponent, or one less.
  int exponent = ((static_cast<int>(std::bit_cast<std::uint64_t>(size) >> 52) - 1023) * 1233) >> 12;
  if (size == 0) exponent = 0;
  if (std::abs(exponent) > kFastExponent) {
    return std::to_chars(out, out + kScientificLength - 1, size, std::chars_format::scientific, kDecimals)
        .ptr;
  }
  exponent += static_cast<int>(size >= power_of_ten(exponent + 1));
  auto digits =
      static_cast<std::int64_t>(size * power_of_ten(kDecimals - exponent) + 0.5);  // NOLINT: not negative
  if (digits >= 1'000'000'000'000) {
    digits /= 10;
    ++exponent;
  }
  write_six_digits(out + 1, static_cast<std::uint32_t>(digits / 1'000'000));
  write_six_digits(out + 7, static_cast<std::uint32_t>(digits % 1'000'000));
  out[0] = out[1];
  out[1] = '.';
  out[13] = 'e';
  out[14] = exponent < 0 ? '-' : '+';
  std::memcpy(out + 15, &kDigitTriples[std::abs(exponent)][1], 2);
  return out + 17;
}

std::string column_titles(const Table& table) {
  std::string line = "#";
  std::size_t column_end = 0;
  for (std::size_t i = 0; i < table.names.size(); ++i) {
    const std::string title = " " + std::to_string(i + 1) + ":" + table.names[i];
    column_end += i == 0 && starts_with_multipole(table) ? kMultipoleWidth : kColumnWidth;
    line.append(column_end - std::min(column_end, line.size() + title.size()), ' ').append(title);
  }
  return line + "\n";
}

void write_rows(const Table& table, const std::function<void(std::string_view)>& sink) {
  const std::size_t column_count = table.columns.size(), first = starts_with_multipole(table) ? 1 : 0;
  std::vector<char> buffer(kPieceBytes + column_count * (kScientificLength + 1) + 1);
  char* out = buffer.data();
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (first == 1) out = write_multipole(out, table.columns[0][row]);
    for (std::size_t column = first; column < column_count; ++column) {
      const double number = table.columns[column][row];
      if (!std::isfinite(number)) throw SolverError("the column '" + table.names[column] + "' is not finite");
      *out++ = ' ';
      out = write_scientific(out, number);
    }
    *out++ = '\n';
    if (out < buffer.data() + kPieceBytes && row + 1 < table.rows()) continue;
    sink({buffer.data(), out});
    out = buffer.data();
  }
}

}  // namespace darkdecay
