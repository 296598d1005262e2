// CLASS's output files.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "darkdecay/darkdecay.hpp"

namespace darkdecay {

struct ParsedInput;

/// The files of one run. Make it before the solve, so that bad input and a bad folder cost no time.
class OutputFiles {
 public:
  /// `default_root` serves if the key `root` is not given. Throws what `solve` would for the parameters,
  /// and OutputError if the folder cannot be written to. It leaves nothing on the disk.
  explicit OutputFiles(const Parameters& parameters, const std::string& default_root = "output/darkdecay");

  /// Writes the files of these parameters' solution, and returns their paths. If it throws (OutputError,
  /// or Cancelled through `options`), it leaves no new file, and earlier ones as they were.
  std::vector<std::string> write(const Solution& solution, const SolveOptions& options = {}) const;

  /// One line that lists the keys with no effect, if there are any.
  const std::vector<std::string>& notes() const;

 private:
  Parameters parameters_;
  std::shared_ptr<const ParsedInput> input_;
  std::string root_;
};

/// A table of transfer functions or of a mode's history as its file has it: CLASS's columns first and in its
/// order, since scripts pick columns by number.
Table in_class_order(Table table);

}  // namespace darkdecay
