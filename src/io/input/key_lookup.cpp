#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "io/input/key.hpp"
#include "io/input/numbers.hpp"
#include "io/input/text.hpp"

namespace darkdecay {
namespace {

using Index = std::unordered_map<std::string_view, KeyMatch>;

const Index& honoured_index() {
  static const Index index = [] {
    Index built;
    for (const KeySection& section : key_sections()) {
      for (const Key& key : section.keys) {
        for (const std::string_view spelling : split(key.spellings, "|")) built[spelling].key = &key;
      }
    }
    return built;
  }();
  return index;
}

const Index& foreign_index() {
  static const Index index = [] {
    Index built;
    for (const ForeignKeys& keys : foreign_keys()) {
      for (const std::string_view name : split(keys.names, ",")) built[name].foreign = &keys;
    }
    return built;
  }();
  return index;
}

KeyMatch look_up(const Index& index, std::string_view spelling) {
  const auto found = index.find(spelling);
  return found == index.end() ? KeyMatch{} : found->second;
}

/// Insertions, deletions, changes and swaps of neighbours; or any number above `most` if it takes more.
std::size_t edit_distance(std::string_view a, std::string_view b, std::size_t most) {
  if (a.size() > b.size() + most || b.size() > a.size() + most) return most + 1;
  std::vector<std::size_t> before(b.size() + 1), last(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before.swap(last);
    last.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before[j - 2] + 1);
      }
    }
    if (*std::min_element(row.begin(), row.end()) > most) return most + 1;
  }
  return row.back();
}

/// Each honoured spelling and then each foreign one.
std::vector<std::string> known_spellings() {
  std::vector<std::string> spellings;
  for (const KeySection& section : key_sections()) {
    for (const Key& key : section.keys) {
      for (const std::string_view spelling : split(key.spellings, "|")) spellings.emplace_back(spelling);
      if (key.has_log10) spellings.push_back(std::string(kLog10Prefix).append(key.name()));
    }
  }
  for (const ForeignKeys& keys : foreign_keys()) {
    for (const std::string_view name : split(keys.names, ",")) spellings.emplace_back(name);
  }
  return spellings;
}

std::string option_names(const Key& key) {
  std::vector<std::string> names;
  for (const std::string_view option : split(key.options, ",")) names.emplace_back(split(option, "|")[0]);
  return join(names);
}

}  // namespace

KeyMatch match_key(std::string_view spelling) {
  if (const KeyMatch match = look_up(honoured_index(), spelling); match.key != nullptr) return match;
  if (spelling.starts_with(kLog10Prefix) || spelling.starts_with("Log10_")) {  // The second is class_decays'.
    const Key* key = look_up(honoured_index(), spelling.substr(kLog10Prefix.size())).key;
    if (key != nullptr && key->has_log10) return {.key = key, .is_log10 = true};
  }
  return look_up(foreign_index(), spelling);
}

bool same_key(std::string_view first, std::string_view second) {
  if (first == second) return true;
  const KeyMatch a = match_key(first);
  if (a.key == nullptr) return false;
  const KeyMatch b = match_key(second);
  return a.key == b.key && a.is_log10 == b.is_log10;
}

std::vector<std::string> nearest_keys(std::string_view spelling) {
  constexpr std::size_t kLongestKey = 64, kMostSuggestions = 3;
  const std::string wanted = lower_case(spelling.substr(0, kLongestKey)), stem = wanted + "_";
  std::size_t least = 1 + wanted.size() / 3;  // Any further, and it is another word.
  std::vector<std::string> nearest;
  for (const std::string& known : known_spellings()) {
    const std::string lower = lower_case(known);
    // A name cut short at an underscore, such as "tau" or "l_max", counts as one slip.
    const bool is_cut_short = lower.starts_with(stem) && match_key(known).key != nullptr;
    const std::size_t distance = is_cut_short ? 1 : edit_distance(wanted, lower, least);
    if (distance > least) continue;
    if (distance < least) nearest.clear();
    least = distance;
    if (nearest.size() < kMostSuggestions) nearest.push_back(known);
  }
  return nearest;
}

std::string allowed_values(const Key& key) {
  const std::string range = rounded_text(key.range.low) + " to " + rounded_text(key.range.high);
  switch (key.type) {
    case KeyType::number:
      return key.options.empty() ? range : range + ", or " + option_names(key);
    case KeyType::integer:
      return "whole numbers from " + range;
    case KeyType::numbers:
      return "up to " + std::to_string(key.max_count) + " values from " + range;
    case KeyType::flag:
      return "yes, no";
    case KeyType::choice:
      return option_names(key);
    case KeyType::choices:
      return "any of " + option_names(key);
    case KeyType::text:
      break;
  }
  return "text";
}

}  // namespace darkdecay
