#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <map>
#include <string>

#include "io/input/text.hpp"

namespace darkdecay {

/// A test with an empty folder of its own, which has a space in its name.
class ScratchFolder : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::string path(const std::string& name) const { return folder_ + "/" + name; }

  /// Everything in it, hidden files too, with the files' bytes.
  std::map<std::string, std::string> contents() const {
    std::map<std::string, std::string> found;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder_)) {
      const std::string name = entry.path().string();
      found[name.substr(folder_.size() + 1)] = entry.is_directory() ? "" : read_bytes(name);
    }
    return found;
  }

  std::string names() const {
    std::vector<std::string> list;
    for (const auto& entry : contents()) list.push_back(entry.first);
    return join(list, " ");
  }

 private:
  std::string folder_ = testing::TempDir() + "darkdecay test XXXXXX";
};

}  // namespace darkdecay
