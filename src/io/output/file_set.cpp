#include "io/output/file_set.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <set>
#include <system_error>
#include <utility>

#include "darkdecay/errors.hpp"
#include "io/input/text.hpp"

namespace darkdecay {
namespace {

namespace fs = std::filesystem;

/// File systems allow 255 bytes, and the rest of a name takes up to 35.
constexpr std::size_t kLongestStem = 220;

[[noreturn]] void fail(const std::string& what, int error) {
  throw OutputError("cannot write " + what + ": " + std::generic_category().message(error));
}

std::string in_quotes(const std::string& path) { return "'" + printable(path) + "'"; }

fs::path folder_of(const std::string& root) {
  const fs::path folder = fs::path(root).parent_path();
  return folder.empty() ? "." : folder;
}

/// The folder and its parents, as far as they are missing.
std::vector<fs::path> missing_folders(fs::path folder) {
  std::vector<fs::path> missing;
  std::error_code error;
  while (folder.has_relative_path() && fs::symlink_status(folder, error).type() == fs::file_type::not_found) {
    missing.push_back(folder);
    folder = folder.parent_path();
  }
  return missing;
}

/// A new hidden file, open for writing. Whoever made it removes or renames it.
class HiddenFile {
 public:
  HiddenFile(const fs::path& folder, std::size_t index, std::string described)
      : described_(std::move(described)) {
    const std::string start = ".darkdecay-" + std::to_string(getpid()) + "-" + std::to_string(index) + "-";
    for (int attempt = 0; descriptor_ < 0; ++attempt) {
      path_ = (folder / (start + std::to_string(attempt))).string();
      descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
      if (descriptor_ < 0 && errno != EEXIST) fail(described_, errno);
    }
  }
  ~HiddenFile() {
    if (descriptor_ >= 0) close(descriptor_);
  }
  HiddenFile(const HiddenFile&) = delete;
  HiddenFile& operator=(const HiddenFile&) = delete;

  const std::string& path() const { return path_; }

  void append(std::string_view bytes) {
    // The system caches a file in larger units, and so twice as fast, if the pieces are aligned in it.
    constexpr std::size_t kPieceBytes = 65536;
    held_.reserve(kPieceBytes);
    while (!bytes.empty()) {
      const std::string_view part = bytes.substr(0, kPieceBytes - held_.size());
      held_.append(part);
      bytes.remove_prefix(part.size());
      if (held_.size() == kPieceBytes) flush();
    }
  }

  /// Network file systems report a full disk here.
  void finish() {
    flush();
    if (close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail(described_, errno);
  }

 private:
  void flush() {
    for (std::string_view bytes = held_; !bytes.empty();) {
      const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
      if (written < 0 && errno != EINTR) fail(described_, errno);
      if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
    }
    held_.clear();
  }

  std::string described_, path_, held_;
  int descriptor_ = -1;
};

/// The numbers, as text, of the files in the folder that are named STEMnumber_anything.
std::set<std::string> numbers_taken(const fs::path& folder, const std::string& stem) {
  std::set<std::string> taken;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    if (name.starts_with(stem))
      taken.insert(name.substr(stem.size(), name.find('_', stem.size()) - stem.size()));
  }
  return taken;
}

/// Gives the file a name that nothing has. Returns 0, or the error: EEXIST if the name is taken.
int name_exclusively(const std::string& hidden, const std::string& path) {
  if (link(hidden.c_str(), path.c_str()) == 0) return 0;
  if (errno != EPERM && errno != ENOTSUP && errno != ENOSYS) return errno;
  // The file system has no hard links.
  std::error_code error;
  if (fs::exists(path, error)) return EEXIST;
  fs::copy_file(hidden, path, error);
  if (error && error.value() != EEXIST) unlink(path.c_str());
  return error.value();
}

}  // namespace

void check_writable(const std::string& root) {
  const std::string described = "to the folder of root = " + printable(root);
  if (fs::path(root).filename().string().size() > kLongestStem) fail(described, ENAMETOOLONG);
  const fs::path folder = folder_of(root);
  const std::vector<fs::path> missing = missing_folders(folder);
  const HiddenFile probe(missing.empty() ? folder : folder_of(missing.back().string()), 0, described);
  unlink(probe.path().c_str());
}

FileSet::FileSet(const std::string& root, std::vector<std::string> names)
    : root_(root),
      folder_(folder_of(root)),
      names_(std::move(names)),
      hidden_(names_.size()),
      made_folders_(missing_folders(folder_)) {
  std::error_code error;
  if (!made_folders_.empty()) fs::create_directories(folder_, error);
  if (error) fail("to the folder " + in_quotes(folder_.string()), error.value());
}

FileSet::~FileSet() {
  for (const std::string& path : hidden_) {
    if (!path.empty()) unlink(path.c_str());
  }
  for (const fs::path& folder : made_folders_) rmdir(folder.c_str());  // Only if it is empty.
}

void FileSet::write(std::size_t index, const std::function<void(const Sink&)>& produce) {
  HiddenFile file(folder_, index, names_[index] + " for root = " + printable(root_));
  hidden_[index] = file.path();
  produce([&](std::string_view bytes) { file.append(bytes); });
  file.finish();
}

std::vector<std::string> FileSet::paths(const std::string& number) const {
  const std::string start = root_ + number + "_";
  std::vector<std::string> paths;
  paths.reserve(names_.size());
  for (const std::string& name : names_) paths.push_back(start + name);
  return paths;
}

bool FileSet::claim(const std::vector<std::string>& paths) const {
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const int error = name_exclusively(hidden_[i], paths[i]);
    if (error == 0) continue;
    for (std::size_t done = 0; done < i; ++done) unlink(paths[done].c_str());
    if (error == EEXIST) return false;
    fail(in_quotes(paths[i]), error);
  }
  return true;
}

std::vector<std::string> FileSet::commit(bool overwrite) {
  if (!overwrite) {
    const std::set<std::string> taken = numbers_taken(folder_, fs::path(root_).filename().string());
    for (int run = 0;; ++run) {
      const std::string number = (run < 10 ? "0" : "") + std::to_string(run);
      if (!taken.contains(number) && claim(paths(number))) return paths(number);
    }
  }
  std::vector<std::string> final_paths = paths("");
  for (const std::string& path : final_paths) {
    std::error_code error;
    if (fs::is_directory(fs::symlink_status(path, error))) fail(in_quotes(path), EISDIR);
  }
  for (std::size_t i = 0; i < final_paths.size(); ++i) {
    if (std::rename(hidden_[i].c_str(), final_paths[i].c_str()) != 0) fail(in_quotes(final_paths[i]), errno);
    hidden_[i].clear();
  }
  return final_paths;
}

}  // namespace darkdecay
