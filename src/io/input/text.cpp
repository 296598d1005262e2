#include "io/input/text.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "darkdecay/errors.hpp"

namespace darkdecay {
namespace {

constexpr char32_t kReplacement = 0xFFFD;
constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kQuotes{
    {{"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}}};

struct Encoding {
  std::size_t unit_bytes = 1;
  bool big_endian = false;
};

/// By the byte-order mark or, without one, by the zero bytes that an ASCII character has.
Encoding detect_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (bytes.starts_with("\xFF\xFE")) return {2, false};
  if (bytes.starts_with("\xFE\xFF")) return {2, true};
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) return {2, bytes[0] == 0};
  return {};
}

char32_t take_unit(std::string_view& bytes, Encoding encoding) {
  char32_t unit = 0;
  for (std::size_t i = 0; i < encoding.unit_bytes; ++i) {
    unit =
        unit << 8 | static_cast<unsigned char>(bytes[encoding.big_endian ? i : encoding.unit_bytes - 1 - i]);
  }
  bytes.remove_prefix(encoding.unit_bytes);
  return unit;
}

char32_t take_wide_character(std::string_view& bytes, Encoding encoding) {
  const char32_t unit = take_unit(bytes, encoding);
  if (unit < 0xD800 || unit > 0xDFFF) return unit <= 0x10FFFF ? unit : kReplacement;
  std::string_view rest = bytes;
  const char32_t low = rest.size() >= encoding.unit_bytes ? take_unit(rest, encoding) : 0;
  if (unit > 0xDBFF || low < 0xDC00 || low > 0xDFFF) return kReplacement;
  bytes = rest;
  return 0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00);
}

/// Windows-1252 differs from Latin-1 in 0x80 to 0x9F, where only its quotes and dashes matter here.
char32_t from_windows_1252(unsigned char byte) {
  constexpr std::u32string_view kFrom0x91 = U"\u2018\u2019\u201C\u201D\u2022\u2013\u2014";
  if (byte >= 0x91 && byte <= 0x97) return kFrom0x91[byte - 0x91];
  return byte >= 0x80 && byte < 0xA0 ? kReplacement : byte;
}

/// A UTF-8 sequence if there is one; a byte of Windows-1252 if not.
char32_t take_character(std::string_view& bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const std::size_t length = lead < 0xC2 || lead > 0xF4 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  char32_t character = lead & (0x7FU >> length);
  bool valid = length > 1 && length <= bytes.size();
  for (std::size_t i = 1; valid && i < length; ++i) {
    valid = (bytes[i] & 0xC0) == 0x80;
    character = character << 6 | (bytes[i] & 0x3F);
  }
  bytes.remove_prefix(valid ? length : 1);
  if (!valid) return from_windows_1252(lead);
  return character > 0x10FFFF || (character >= 0xD800 && character <= 0xDFFF) ? kReplacement : character;
}

bool is_space(char32_t c) {
  constexpr std::u32string_view kSpaces = U"\t\v\f\x1A\u00A0\u202F\u205F\u3000";
  return (c >= 0x2000 && c <= 0x200A) || kSpaces.find(c) != std::u32string_view::npos;
}

/// Byte-order marks (files get joined), zero-width spaces, direction marks and soft hyphens.
bool is_invisible(char32_t c) {
  return c == 0xFEFF || c == 0x2060 || c == 0xAD || (c >= 0x200B && c <= 0x200F);
}

bool is_line_end(char32_t c) { return c == '\n' || c == '\r' || c == 0x85 || c == 0x2028 || c == 0x2029; }

bool is_control(char32_t c) { return c < 0x20 || (c >= 0x7F && c < 0xA0) || is_line_end(c); }

void append_utf8(std::string& text, char32_t c) {
  if (c < 0x80) return text.push_back(static_cast<char>(c));
  const int trailing = c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
  text.push_back(static_cast<char>(0xFF80U >> trailing | c >> (6 * trailing)));
  for (int i = trailing - 1; i >= 0; --i) text.push_back(static_cast<char>(0x80 | (c >> (6 * i) & 0x3F)));
}

/// The length of the quoted text at the start, quotes included; 0 if there is none.
std::size_t quoted_length(std::string_view text) {
  for (const auto& [open, close] : kQuotes) {
    if (!text.starts_with(open)) continue;
    const std::size_t end = text.find(close, open.size());
    return end == std::string_view::npos ? 0 : end + close.size();
  }
  return 0;
}

}  // namespace

std::string read_bytes(const std::string& path) {
  const auto fail = [&] {
    return InputError("cannot read '" + printable(path) + "': " + std::generic_category().message(errno));
  };
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"));
  if (!file) throw fail();
  std::string bytes;
  std::array<char, 16384> block;
  while (bytes.size() <= kMaxFileBytes && std::feof(file.get()) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
    if (std::ferror(file.get()) != 0) throw fail();
  }
  return bytes;
}

std::string decode_text(std::string_view bytes, const std::string& name) {
  if (bytes.size() > kMaxFileBytes) {
    throw InputError(printable(name) + " is larger than the limit of " + std::to_string(kMaxFileBytes >> 20) +
                     " MiB");
  }
  const Encoding encoding = detect_encoding(bytes);
  std::string text;
  text.reserve(bytes.size());
  char32_t previous = 0;
  while (!bytes.empty()) {
    const char32_t c = bytes.size() < encoding.unit_bytes ? 0
                       : encoding.unit_bytes == 1         ? take_character(bytes)
                                                          : take_wide_character(bytes, encoding);
    if (c == 0) throw InputError(printable(name) + " is not a text file, or is cut short");
    const bool second_of_crlf = previous == '\r' && c == '\n';
    previous = c;
    if (second_of_crlf || is_invisible(c)) continue;
    append_utf8(text, is_line_end(c) ? U'\n' : is_space(c) ? U' ' : c);
  }
  return text;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

std::string_view strip_comment(std::string_view line) {
  line = trim(line);
  if (line.find_first_of(";%!") == 0 || line.starts_with("//")) return {};
  // Quotes count only where a value starts: elsewhere they may be apostrophes.
  std::size_t from = line.find_first_of("=#");
  if (from != std::string_view::npos && line[from] == '=') {
    from = std::min(line.find_first_not_of(' ', from + 1), line.size());
    from += quoted_length(line.substr(from));
  }
  return trim(line.substr(0, line.find('#', from)));
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kBlanks = " \t\r\n";
  const std::size_t first = text.find_first_not_of(kBlanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kBlanks) - first + 1);
}

std::string_view unquote(std::string_view text) {
  if (text.empty() || quoted_length(text) != text.size()) return text;
  const std::size_t quote_bytes = text[0] == '"' || text[0] == '\'' ? 1 : 3;
  return trim(text.substr(quote_bytes, text.size() - 2 * quote_bytes));
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of(separators), text.size());
    if (const std::string_view piece = trim(text.substr(0, end)); !piece.empty()) pieces.push_back(piece);
    text.remove_prefix(std::min(text.size(), end + 1));
  }
  return pieces;
}

std::string join(const std::vector<std::string>& pieces, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < pieces.size(); ++i) text.append(i == 0 ? "" : separator).append(pieces[i]);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

bool has_control_character(std::string_view text) {
  while (!text.empty()) {
    if (is_control(take_character(text))) return true;
  }
  return false;
}

std::string printable(std::string_view text, std::size_t max_length) {
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string shown;
  while (!text.empty() && shown.size() < max_length) {
    const char32_t c = take_character(text);
    if (is_control(c) && c <= 0xFF) {
      shown += {'\\', 'x', kHex[c >> 4], kHex[c & 0xF]};
    } else {
      append_utf8(shown, is_control(c) ? kReplacement : c);
    }
  }
  return text.empty() ? shown : shown + "...";
}

}  // namespace darkdecay
