// Numbers to and from text, the same in every locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace darkdecay {

/// The finite number that the whole text spells, if it does. It may have a '+', a Unicode minus or dash,
/// and Fortran's 'd' for 'e'.
std::optional<double> parse_number(std::string_view text);

/// For text that parse_number refuses: the cause, as words that can follow the text in a message.
std::string why_not_a_number(std::string_view text);

/// The shortest text that reads back to the same double.
std::string exact_text(double number);
/// As printf's %g.
std::string rounded_text(double number, int significant_digits = 6);

}  // namespace darkdecay
