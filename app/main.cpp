// The `darkdecay` program: its signals, and the library's command.
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <iostream>

#include "darkdecay/command.hpp"
#include "heap.hpp"

namespace {

/// A stage that has not stopped by now is ended by SIGALRM. Writing stops and cleans up much sooner.
constexpr unsigned kSecondsToStop = 3;

std::atomic<int> received_signal{0};

void request_stop(int signal) {
  if (received_signal.exchange(signal) == 0) alarm(kSecondsToStop);
}

}  // namespace

int main(int argc, char** argv) {
  darkdecay::prepare_heap();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // nohup and a shell's background jobs ignore some, and that stands.
    if (std::signal(signal, request_stop) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error that is cleaned up after.

  const int status = darkdecay::run_command(
      {argv + (argc > 0 ? 1 : 0), argv + argc}, std::cout, std::cerr, [] { return received_signal != 0; },
      darkdecay::prepare_thread_heap);
  if (const int signal = received_signal; signal != 0) {
    // Ending by the signal tells a calling shell to stop its loop too.
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
  return status;
}
