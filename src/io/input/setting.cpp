// One value, from text to numbers.
#include <algorithm>
#include <cmath>
#include <utility>

#include "darkdecay/errors.hpp"
#include "io/input/numbers.hpp"
#include "io/input/settings.hpp"
#include "io/input/text.hpp"
#include "io/input/values.hpp"

namespace darkdecay {
namespace {

[[noreturn]] void refuse(const Key& key, const Parameters::Entry& entry, const std::string& cause) {
  const std::string unit = key.unit.empty() ? "" : " (in " + std::string(key.unit) + ")";
  throw InputError(describe(entry) + " " + cause + "; allowed: " + allowed_values(key) + unit);
}

std::optional<double> find_option(const Key& key, std::string_view word) {
  const std::string wanted = lower_case(word);
  const std::vector<std::string_view> options = split(key.options, ",");
  for (std::size_t i = 0; i < options.size(); ++i) {
    for (const std::string_view spelling : split(options[i], "|")) {
      if (lower_case(spelling) == wanted) return i;
    }
  }
  return std::nullopt;
}

/// Commas in a list separate values, but "0,06", "0,5; 1,5" and "0,5 1,5" are in decimal commas.
bool has_decimal_commas(std::string_view list) {
  const auto is_digit = [&](std::size_t i) { return i < list.size() && list[i] >= '0' && list[i] <= '9'; };
  bool has_tight_comma = false, has_other_separator = false;
  for (std::size_t i = 1; i < list.size(); ++i) {
    if (list[i] == ',' && is_digit(i - 1) && is_digit(i + 1)) {
      if (list[i + 1] == '0' && is_digit(i + 2)) return true;
      has_tight_comma = true;
    }
    has_other_separator |= list[i] == ';' || (list[i] == ' ' && is_digit(i - 1) && is_digit(i + 1));
  }
  return has_tight_comma && has_other_separator && list.find('.') == std::string_view::npos;
}

std::vector<double> parse_list(const Key& key, const Parameters::Entry& entry, std::string_view text) {
  if (has_decimal_commas(text)) refuse(key, entry, "has a decimal comma; write a point");
  const std::vector<std::string_view> items = list_items(text);
  if (items.empty()) refuse(key, entry, "has no values");
  if (items.size() > key.max_count) refuse(key, entry, "has " + std::to_string(items.size()) + " values");
  std::vector<double> numbers;
  for (const std::string_view item : items) {
    const std::optional<double> number = parse_number(item);
    if (!number) {
      refuse(key, entry, "has '" + printable(item, 40) + "', which is not a finite number without a unit");
    }
    numbers.push_back(*number);
  }
  return numbers;
}

std::vector<double> parse_options(const Key& key, const Parameters::Entry& entry, std::string_view text) {
  std::vector<double> options;
  for (const std::string_view item : list_items(text)) {
    const std::optional<double> option = find_option(key, item);
    if (!option) refuse(key, entry, "has '" + printable(item, 40) + "', which darkdecay does not offer");
    options.push_back(*option);
  }
  return options;
}

std::vector<double> parse_value(const Key& key, const Parameters::Entry& entry) {
  if (key.type == KeyType::text) return {};
  // A value from the command line or from Python has not been through the reader.
  const std::string decoded = decode_text(entry.value, describe(entry));
  const std::string_view text = unquote(trim(decoded));
  if (key.type == KeyType::numbers) return parse_list(key, entry, text);
  if (key.type == KeyType::choices) return parse_options(key, entry, text);
  if (key.type == KeyType::flag) {
    const std::optional<bool> flag = parse_flag(text);
    if (!flag) refuse(key, entry, "is neither yes nor no");
    return {*flag ? 1.0 : 0.0};
  }
  const std::optional<double> option = find_option(key, text);
  if (key.type == KeyType::choice) {
    if (!option) refuse(key, entry, "is not something that darkdecay offers");
    return {*option};
  }
  if (option) return {};
  const std::optional<double> number = parse_number(text);
  if (!number) refuse(key, entry, why_not_a_number(text));
  if (key.type == KeyType::integer && *number != std::floor(*number)) refuse(key, entry, "is not whole");
  return {*number};
}

}  // namespace

std::string describe(const Parameters::Entry& entry) {
  const std::string place = entry.origin.empty() ? "" : printable(entry.origin) + ": ";
  return place + printable(entry.key, 80) + " = " + printable(entry.value, 80);
}

Setting::Setting(const KeyMatch& match, Parameters::Entry entry)
    : key_(match.key), entry_(std::move(entry)), numbers_(parse_value(*key_, entry_)) {
  if (match.is_log10) numbers_[0] = std::pow(10.0, numbers_[0]);
}

bool Setting::includes(std::string_view option) const {
  return std::find(numbers_.begin(), numbers_.end(), find_option(*key_, option)) != numbers_.end();
}

bool Setting::is_default() const {
  return !key_->default_text.empty() &&
         numbers_ == parse_value(*key_, {"", std::string(key_->default_text), "", ""});
}

void Setting::check_range() const {
  const Range& range = key_->range;
  if (range.low == range.high) return;
  for (const double number : numbers_) {
    if (number >= range.low && number <= range.high) continue;
    const std::string message = described() + " is out of range; allowed for " + std::string(key_->name()) +
                                ": " + allowed_values(*key_);
    if (range.is_physical) throw ComputationError(message);
    throw InputError(message);
  }
}

}  // namespace darkdecay
