// Text as people save it. Every file that darkdecay reads comes through here.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace darkdecay {

/// Sixty times CLASS's longest input file, and room for a table of 100,000 rows.
inline constexpr std::size_t kMaxFileBytes = std::size_t{4} << 20;

/// Throws InputError if the file cannot be read. It reads no more than decode_text needs to refuse it.
std::string read_bytes(const std::string& path);

/// UTF-8 with "\n" for every kind of line end and " " for every kind of space, from UTF-8, UTF-16,
/// UTF-32 or Windows-1252 (which includes Latin-1). Throws InputError if it is too long or is not text.
std::string decode_text(std::string_view bytes, const std::string& name);

/// Takes the first line off `text`.
std::string_view take_line(std::string_view& text);
/// The line up to a '#' that is outside quotes, trimmed; empty if it starts with ';', '%', '!' or "//".
std::string_view strip_comment(std::string_view line);

std::string_view trim(std::string_view text);
/// Without one pair of straight or curly quotes around the whole.
std::string_view unquote(std::string_view text);
/// The pieces between any of the separators, trimmed, without the empty ones.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);
std::string join(const std::vector<std::string>& pieces, std::string_view separator = ", ");
/// Of ASCII letters, in any locale.
std::string lower_case(std::string_view text);

bool has_control_character(std::string_view text);
/// Safe to put in a one-line message: control characters are escaped, and a long text is cut.
std::string printable(std::string_view text, std::size_t max_length = 200);

}  // namespace darkdecay
