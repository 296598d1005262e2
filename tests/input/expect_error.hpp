#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <vector>

#include "darkdecay/errors.hpp"

namespace darkdecay {

/// The action throws an error of this type, in one line that has all the fragments.
template <class Expected>
void expect_error(const std::function<void()>& action, const std::vector<std::string>& fragments) {
  try {
    action();
    ADD_FAILURE() << "no error about " << fragments.front() << " ... " << fragments.back();
  } catch (const Error& error) {
    const std::string message = error.what();
    EXPECT_NE(dynamic_cast<const Expected*>(&error), nullptr) << "the wrong type: " << message;
    EXPECT_EQ(message.find('\n'), std::string::npos) << message;
    for (const std::string& fragment : fragments) {
      EXPECT_NE(message.find(fragment), std::string::npos) << "'" << fragment << "' is not in: " << message;
    }
  }
}

}  // namespace darkdecay
