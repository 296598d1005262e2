// The `darkdecay` command, as a function.
#pragma once

#include <functional>
#include <iosfwd>
#include <string>
#include <vector>

namespace darkdecay {

/// The command's exit statuses.
enum ExitStatus {
  kExitSuccess = 0,
  kExitFailure = 1,        ///< A file could not be written.
  kExitBadInput = 2,       ///< InputError
  kExitUnphysical = 3,     ///< ComputationError
  kExitSolverFailure = 4,  ///< SolverError, or memory ran out.
  kExitCancelled = 130,
};

/// Runs the command on the arguments that follow the program's name, and returns its exit status.
/// Errors go to `err` as one line, and are not thrown. The last two are as in SolveOptions.
int run_command(const std::vector<std::string>& arguments, std::ostream& out, std::ostream& err,
                const std::function<bool()>& should_stop = {},
                const std::function<void()>& on_thread_start = {});

}  // namespace darkdecay
