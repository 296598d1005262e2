// The command line.
#pragma once

#include <string>
#include <vector>

#include "darkdecay/darkdecay.hpp"

namespace darkdecay {

enum class Action { solve, check, python, keys, help, version };

struct Arguments {
  Action action = Action::solve;
  std::vector<std::string> files, assignments;
  SolveOptions options;
  bool timings = false;
};

/// Throws InputError.
Arguments parse_arguments(const std::vector<std::string>& words);

/// The files' keys, with the assignments in place of theirs.
Parameters read_parameters(const Arguments& arguments);

std::string help_text();

}  // namespace darkdecay
