// The spellings of flags and lists.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace darkdecay {

std::optional<bool> parse_flag(std::string_view text);

/// The items of "a, b", "a b", "[a, b]" or "('a', 'b')".
std::vector<std::string_view> list_items(std::string_view text);

/// Whether two texts spell the same flag, number, word or list.
bool same_value(std::string_view first, std::string_view second);

}  // namespace darkdecay
