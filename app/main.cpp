// The `darkdecay` program: its heap, signals, and the library's command.
#include <unistd.h>

#if defined(__GLIBC__)
#include <malloc.h>
#include <sys/mman.h>
#endif

#include <atomic>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "darkdecay/command.hpp"

namespace {

/// A stage that has not stopped by now is ended by SIGALRM. Writing stops and cleans up much sooner.
constexpr unsigned kSecondsToStop = 3;

std::atomic<int> received_signal{0};

void request_stop(int signal) {
  if (received_signal.exchange(signal) == 0) alarm(kSecondsToStop);
}

/// A solve is so short that faulting in fresh memory, page by page, would be a fifth of it. This keeps
/// one heap for all threads, never gives it back, and asks for huge pages for its first stretch.
void prepare_heap() {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  constexpr int kLargestBlock = 32 << 20, kStretch = 96 << 20;
  constexpr std::uintptr_t kHugePage = 2 << 20, kFirstGrowth = 256 << 10;
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, kLargestBlock);
  mallopt(M_TRIM_THRESHOLD, 2 * kStretch);
  mallopt(M_TOP_PAD, kStretch);
  // A huge page must be aligned and untouched, so two blocks that are never used fill the heap up to one.
  [[maybe_unused]] static void* volatile fillers[2];
  auto* const block = static_cast<char*>(std::malloc(kFirstGrowth));
  fillers[0] = block;
  if (block == nullptr) return;
  const std::uintptr_t gap = kHugePage - (reinterpret_cast<std::uintptr_t>(block) + kFirstGrowth + 64) % kHugePage;
  madvise(block + kFirstGrowth + 64 + gap, kStretch - 2 * kHugePage, MADV_HUGEPAGE);
  fillers[1] = std::malloc(gap);
#endif
}

}  // namespace

int main(int argc, char** argv) {
  prepare_heap();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // nohup and a shell's background jobs ignore some, and that stands.
    if (std::signal(signal, request_stop) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error that is cleaned up after.

  const int status = darkdecay::run_command({argv + (argc > 0 ? 1 : 0), argv + argc}, std::cout, std::cerr,
                                            [] { return received_signal != 0; });
  if (const int signal = received_signal; signal != 0) {
    // Ending by the signal tells a calling shell to stop its loop too.
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
  return status;
}
