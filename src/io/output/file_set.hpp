// Files that appear whole and together, or not at all.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace darkdecay {

using Sink = std::function<void(std::string_view)>;

/// Throws OutputError if files could not be made under this root. It leaves nothing on the disk.
void check_writable(const std::string& root);

/// Writes to hidden files beside the final ones, and removes whatever is not committed.
class FileSet {
 public:
  /// Makes the folder. `names` are such as "cl.dat".
  FileSet(const std::string& root, std::vector<std::string> names);
  ~FileSet();
  FileSet(const FileSet&) = delete;
  FileSet& operator=(const FileSet&) = delete;

  /// Different files may be written from different threads.
  void write(std::size_t index, const std::function<void(const Sink&)>& produce);

  /// Names the files ROOT_name or, without `overwrite`, ROOT00_name with the first number that no other
  /// run has taken. Returns their paths.
  std::vector<std::string> commit(bool overwrite);

 private:
  std::vector<std::string> paths(const std::string& number) const;
  bool claim(const std::vector<std::string>& paths) const;

  std::string root_;
  std::filesystem::path folder_;
  std::vector<std::string> names_, hidden_;
  std::vector<std::filesystem::path> made_folders_;  ///< The deepest first.
};

}  // namespace darkdecay
