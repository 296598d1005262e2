#include "io/input/table_files.hpp"

#include <filesystem>

#include "io/input/text.hpp"

namespace darkdecay {

std::vector<std::string_view> table_names(const Parameters::Entry& spectra) {
  if (lower_case(spectra.value) == "three_body") return {};
  std::vector<std::string_view> names = split(spectra.value, ",");
  for (std::string_view& name : names) name = unquote(name);
  return names;
}

std::vector<std::string> table_paths(const Parameters::Entry& spectra) {
  std::vector<std::string> paths;
  for (const std::string_view name : table_names(spectra)) {
    const std::filesystem::path path = std::filesystem::path(spectra.folder) / name;
    std::error_code error;
    const std::filesystem::path absolute = std::filesystem::absolute(path, error);
    paths.push_back((error ? path : absolute).string());
  }
  return paths;
}

std::string table_bytes(const Parameters::Entry& spectra, std::size_t index) {
  const bool is_carried = index < spectra.tables.size() && !spectra.tables[index].empty();
  return is_carried ? spectra.tables[index] : read_bytes(table_paths(spectra).at(index));
}

std::string table_heading(std::string_view name) { return "[table " + std::string(name) + "]"; }

void take_inline_tables(std::string_view text, Parameters::Entry& spectra) {
  const std::vector<std::string_view> names = table_names(spectra);
  while (!text.empty()) {
    const std::string_view heading = trim(take_line(text));
    if (!heading.starts_with('[')) continue;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (heading != table_heading(names[i])) continue;
      std::string rows;
      for (std::string_view rest = text; !rest.empty();) {
        const std::string_view line = trim(take_line(rest));
        if (line.empty() || line.starts_with('[') || strip_comment(line).find('=') != std::string_view::npos)
          break;
        rows.append(line).append("\n");
      }
      spectra.tables.resize(names.size());
      spectra.tables[i] = std::move(rows);
    }
  }
}

}  // namespace darkdecay
