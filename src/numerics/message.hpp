#pragma once

#include <locale>
#include <sstream>
#include <string>

namespace darkdecay {

/// Joins words and numbers for an error message, whatever the locale.
template <class... Parts>
std::string message(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return text.str();
}

}  // namespace darkdecay
