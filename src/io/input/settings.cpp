#include "io/input/settings.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <stdexcept>
#include <utility>

#include "darkdecay/errors.hpp"
#include "io/input/numbers.hpp"
#include "io/input/text.hpp"
#include "io/input/values.hpp"

namespace darkdecay {
namespace {

std::set<std::string> words_of(std::string_view text) {
  std::set<std::string> words;
  for (const std::string_view item : list_items(text)) words.insert(lower_case(item));
  return words;
}

bool is_harmless(const ForeignKeys& keys, std::string_view value) {
  if (keys.harmless_value.empty()) return true;
  if (const std::optional<double> harmless = parse_number(keys.harmless_value)) {
    constexpr double kRounding = 2e-4;  // 0.3333 stands for a third.
    const std::vector<std::string_view> items = list_items(value);
    return std::all_of(items.begin(), items.end(), [&](std::string_view item) {
      const std::optional<double> number = parse_number(item);
      return number && std::abs(*number - *harmless) <= kRounding * std::abs(*harmless);
    });
  }
  if (const std::optional<bool> harmless = parse_flag(keys.harmless_value))
    return parse_flag(value) == harmless;
  return words_of(value) == words_of(keys.harmless_value);
}

[[noreturn]] void refuse_unknown(const Parameters::Entry& entry) {
  const std::vector<std::string> nearest = nearest_keys(entry.key);
  const std::string advice =
      nearest.empty() ? "`darkdecay --help` lists the keys" : "did you mean " + join(nearest, " or ") + "?";
  throw InputError(describe(entry) + " has an unknown key; " + advice);
}

const Setting* find_in(const std::vector<Setting>& settings, std::string_view name) {
  const auto found = std::find_if(settings.begin(), settings.end(),
                                  [&](const Setting& setting) { return setting.key().name() == name; });
  return found == settings.end() ? nullptr : &*found;
}

const std::vector<Setting>& all_defaults() {
  static const std::vector<Setting> defaults = [] {
    std::vector<Setting> all;
    for (const KeySection& section : key_sections()) {
      for (const Key& key : section.keys) {
        if (key.default_text.empty()) continue;
        all.emplace_back(KeyMatch{.key = &key},
                         Parameters::Entry{std::string(key.name()), std::string(key.default_text), "", ""});
      }
    }
    return all;
  }();
  return defaults;
}

bool gives_way(const Setting& setting) { return setting.key().yields && setting.is_default(); }

bool asks_for_hmcode(const Parameters::Entry& entry) {
  return same_key(entry.key, "non_linear") && lower_case(entry.value) == "hmcode";
}

/// Whether it gives one of HMcode's keys a value that HMcode would refuse.
bool is_unfit_for_hmcode(const Parameters::Entry& entry) {
  const KeyMatch match = match_key(entry.key);
  if (match.key == nullptr || match.key->condition == nullptr || entry.value.empty()) return false;
  if (!match.key->condition->text.starts_with("non_linear = hmcode")) return false;
  try {
    Setting(match, entry).check_range();
    return false;
  } catch (const Error&) {
    return true;
  }
}

}  // namespace

bool is_prose(const Parameters::Entry& entry) {
  if (is_known_key(entry.key)) return false;
  if (split(entry.key, " ").size() >= 4) return true;
  // A misspelt key is followed by a value, which starts with a number or is a list of options.
  const std::vector<std::string_view> words = list_items(entry.value);
  if (words.empty() || parse_number(words.front()) || parse_flag(entry.value)) return false;
  const bool is_formula = entry.key.find_first_of("/^*+(<", 1) != std::string::npos;
  constexpr auto kSmallWords =
      std::to_array<std::string_view>({"a", "an", "the", "of", "is", "for", "where"});
  return is_formula || (words.size() > 1 && std::ranges::find_first_of(words, kSmallWords) != words.end());
}

Settings::Settings(const Parameters& parameters) {
  const bool runs_hmcode = std::ranges::any_of(parameters.entries(), asks_for_hmcode);
  for (const Parameters::Entry& entry : parameters.entries()) {
    if (!runs_hmcode && is_unfit_for_hmcode(entry)) {
      unread_.push_back(entry);
    } else {
      read(entry);
    }
  }
  defaults_.reserve(all_defaults().size());
  for (const Setting& setting : all_defaults()) {
    const Key& key = setting.key();
    if (find(key.name()) == nullptr && setter_of(key.quantity) == nullptr) defaults_.push_back(setting);
  }
}

void Settings::read(const Parameters::Entry& entry) {
  const KeyMatch match = match_key(entry.key);
  if (match.key == nullptr && match.foreign == nullptr) {
    if (!is_prose(entry)) refuse_unknown(entry);
    prose_.push_back(entry);
  } else if (entry.value.empty()) {
    return;
  } else if (match.key != nullptr) {
    add(Setting(match, entry));
  } else if (is_harmless(*match.foreign, entry.value)) {
    harmless_.push_back(entry);
  } else {
    throw InputError(
        describe(entry) + " asks for " + std::string(match.foreign->subject) +
        ", which darkdecay does not have; allowed: " + std::string(match.foreign->harmless_value) +
        (match.foreign->advice.empty() ? "" : ". " + std::string(match.foreign->advice)));
  }
}

void Settings::add(Setting setting) {
  const Key& key = setting.key();
  const auto rival = std::find_if(given_.begin(), given_.end(), [&](const Setting& other) {
    return &other.key() == &key || (!key.quantity.empty() && other.key().quantity == key.quantity);
  });
  if (rival == given_.end()) {
    given_.push_back(std::move(setting));
  } else if (gives_way(setting)) {
    return;
  } else if (gives_way(*rival)) {
    *rival = std::move(setting);
  } else {
    throw InputError(rival->described() + " and " + setting.described() + " both set " +
                     std::string(key.quantity.empty() ? key.name() : key.quantity) + "; give only one");
  }
}

const Setting* Settings::find(std::string_view name) const { return find_in(given_, name); }

const Setting* Settings::setter_of(std::string_view quantity) const {
  for (const Setting& setting : given_) {
    if (!quantity.empty() && setting.key().quantity == quantity) return &setting;
  }
  return nullptr;
}

double Settings::number(std::string_view name) const {
  for (const std::vector<Setting>* settings : {&given_, &defaults_}) {
    if (const Setting* setting = find_in(*settings, name)) return setting->number();
  }
  throw std::logic_error("the key " + std::string(name) + " has no default");
}

}  // namespace darkdecay
