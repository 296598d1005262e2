#include "io/input/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <locale>
#include <sstream>

#include "io/input/text.hpp"

namespace darkdecay {
namespace {

/// With ASCII's minus for its look-alikes, 'e' for 'd', and no leading '+'.
std::string plain_spelling(std::string_view text) {
  constexpr std::array<std::string_view, 5> kMinusSigns{"\u2212", "\u2013", "\u2010", "\u2011", "\u2012"};
  if (text.starts_with('+')) text.remove_prefix(1);
  std::string plain;
  while (!text.empty()) {
    const auto* minus = std::find_if(kMinusSigns.begin(), kMinusSigns.end(),
                                     [&](std::string_view sign) { return text.starts_with(sign); });
    const bool is_minus = minus != kMinusSigns.end();
    plain += is_minus ? '-' : text[0] == 'd' || text[0] == 'D' ? 'e' : text[0];
    text.remove_prefix(is_minus ? minus->size() : 1);
  }
  return plain;
}

std::optional<double> from_plain_spelling(const std::string& text) {
  double number = 0;
#if defined(__cpp_lib_to_chars)
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
#else  // libc++ before version 20 has no from_chars for doubles.
  std::istringstream stream(text);
  stream.imbue(std::locale::classic());
  if (!(stream >> number) || !stream.eof()) return std::nullopt;
#endif
  return number;
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  const std::string plain = plain_spelling(text);
  if (plain.find_first_not_of("0123456789+-.eE") != std::string::npos) return std::nullopt;
  if (text.starts_with('+') && plain.starts_with('-')) return std::nullopt;
  const std::optional<double> number = from_plain_spelling(plain);
  if (!number || !std::isfinite(*number)) return std::nullopt;
  return *number == 0 ? 0 : *number;  // Not -0.
}

std::string why_not_a_number(std::string_view text) {
  const std::string lower = lower_case(plain_spelling(text));
  for (const std::string_view word : {"nan", "-nan", "inf", "-inf"}) {
    if (lower.starts_with(word)) return "is not a finite number";
  }
  std::string with_point(text);
  std::replace(with_point.begin(), with_point.end(), ',', '.');
  if (parse_number(with_point)) return "has a decimal comma, or two values; write one number with a point";
  const std::vector<std::string_view> pieces = split(text, ", ;");
  if (pieces.size() > 1 && parse_number(pieces[0]) && parse_number(pieces[1])) {
    return "has several values; give one number";
  }
  if (lower.find_first_not_of("0123456789+-.e") == std::string::npos) {
    return "is not a number, or is beyond the range of a double";
  }
  constexpr std::size_t kLongestNumber = 40;
  for (std::size_t length = std::min(text.size(), kLongestNumber); length > 0; --length) {
    if (!parse_number(text.substr(0, length))) continue;
    return "has '" + printable(trim(text.substr(length)), 40) +
           "' after the number; give the number alone, with no unit";
  }
  return "is not a number";
}

std::string exact_text(double number) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), number).ptr};
}

std::string rounded_text(double number, int significant_digits) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), number,
                                       std::chars_format::general, significant_digits)
                             .ptr};
}

}  // namespace darkdecay
