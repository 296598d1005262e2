#include "output/parameters_file.hpp"

#include "input/build_decay.hpp"
#include "input/settings.hpp"
#include "input/text.hpp"

namespace darkdecay {
namespace {

/// One line, whatever the value holds, in quotes if the reader would otherwise cut it.
std::string assignment(const std::string& key, const std::string& raw_value) {
  const std::string value = printable(raw_value, std::string::npos);
  const std::string start = printable(key) + " = ";
  if (value.find('#') == std::string::npos && unquote(value) == value) return start + value + "\n";
  if (value.find('"') == std::string::npos) return start + '"' + value + "\"\n";
  if (value.find('\'') == std::string::npos) return start + "'" + value + "'\n";
  return start + "\u201C" + value + "\u201D\n";
}

/// Tables are named by their absolute paths, since this file is written to another folder.
std::string value_of(const Setting& setting) {
  const std::vector<std::string> paths =
      setting.key().name() == "spectra_ddm" ? spectrum_paths(setting) : std::vector<std::string>();
  return paths.empty() ? setting.entry().value : join(paths);
}

}  // namespace

std::string parameters_text(const Parameters& parameters, const ParsedInput& input) {
  const Settings settings(parameters);
  std::string text = "# The input of a run of darkdecay " DARKDECAY_VERSION "\n\n# Given\n";
  for (const Setting& setting : settings.given()) text += assignment(setting.entry().key, value_of(setting));

  text += "\n# Defaults\n";
  for (const Setting& setting : settings.defaults()) {
    const Key& key = setting.key();
    if (key.yields || (key.condition != nullptr && !key.condition->holds(input))) continue;
    text += assignment(setting.entry().key, setting.entry().value);
  }

  if (!settings.harmless().empty()) text += "\n# Given, with no effect\n";
  for (const Parameters::Entry& entry : settings.harmless())
    text += "# " + assignment(entry.key, entry.value);
  return text;
}

}  // namespace darkdecay
