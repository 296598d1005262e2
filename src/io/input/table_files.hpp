// The tables of dN/dp that spectra_ddm names: files on the disk, or contents that its entry carries.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "darkdecay/parameters.hpp"

namespace darkdecay {

inline constexpr std::string_view kSpectraKey = "spectra_ddm";

/// As the entry spells them; none for three_body.
std::vector<std::string_view> table_names(const Parameters::Entry& spectra);
/// The same as absolute paths.
std::vector<std::string> table_paths(const Parameters::Entry& spectra);
/// What the entry carries for that table or, failing that, the file. Throws InputError if it cannot be read.
std::string table_bytes(const Parameters::Entry& spectra, std::size_t index);

/// The line of an input file that starts the rows of the table of that name.
std::string table_heading(std::string_view name);
/// Gives the entry the tables that stand in this text under their headings, each up to a blank line.
void take_inline_tables(std::string_view text, Parameters::Entry& spectra);

}  // namespace darkdecay
