// The input keys, as data.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace darkdecay {

/// A key that darkdecay honours.
struct KeyInfo {
  std::string name;
  std::vector<std::string> other_spellings;
  bool has_log10 = false;  ///< "log10_" + name takes the logarithm.
  std::string section;
  std::string type;  ///< number, integer, numbers, flag, choice, choices or text.
  std::string unit;
  std::string default_value;  ///< Empty if there is none.
  std::string allowed;
  std::string quantity;  ///< Of the keys that share one, only one may be given. May be empty.
  std::string needs;     ///< Without this the key has no effect. May be empty.
  std::string meaning;
};

std::vector<KeyInfo> describe_keys();

/// Whether `solve` knows this spelling: honoured, or one of CLASS's that is harmless or refused.
bool is_known_key(std::string_view spelling);

/// The reference page of all keys, CLASS's included, in Markdown.
std::string key_reference();

}  // namespace darkdecay
