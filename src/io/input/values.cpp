#include "io/input/values.hpp"

#include <algorithm>
#include <string>

#include "io/input/numbers.hpp"
#include "io/input/text.hpp"

namespace darkdecay {

std::optional<bool> parse_flag(std::string_view text) {
  const std::string word = lower_case(text);
  for (const std::string_view yes : {"true", "t", ".true.", "on", "1"}) {
    if (word == yes) return true;
  }
  for (const std::string_view no : {"false", "f", ".false.", "off", "0", "n"}) {
    if (word == no) return false;
  }
  // CLASS goes by the first letter, and its own files say "yeap".
  if (word.find_first_not_of("abcdefghijklmnopqrstuvwxyz") != std::string::npos) return std::nullopt;
  if (word.starts_with('y')) return true;
  if (word.starts_with("no")) return false;
  return std::nullopt;
}

std::vector<std::string_view> list_items(std::string_view text) {
  if ((text.starts_with('[') && text.ends_with(']')) || (text.starts_with('(') && text.ends_with(')'))) {
    text = text.substr(1, text.size() - 2);
  }
  std::vector<std::string_view> items = split(text, ", ");
  std::transform(items.begin(), items.end(), items.begin(), unquote);
  return items;
}

bool same_value(std::string_view first, std::string_view second) {
  if (first == second) return true;
  const std::vector<std::string_view> a = list_items(first), b = list_items(second);
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](std::string_view x, std::string_view y) {
    return x == y || (parse_number(x) && parse_number(x) == parse_number(y)) ||
           (parse_flag(x) && parse_flag(x) == parse_flag(y));
  });
}

}  // namespace darkdecay
