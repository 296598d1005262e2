#pragma once

#include <functional>
#include <thread>

namespace darkdecay {

/// A thread that starts on another core than the caller's, and is then free to move. Left to itself, Linux
/// may queue a new thread behind its creator for several milliseconds, which is much of a solve.
std::thread start_on_another_core(std::function<void()> work);

}  // namespace darkdecay
