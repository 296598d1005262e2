#include "heap.hpp"

#include <array>
#include <atomic>
#include <cstdint>
#include <cstdlib>

#if defined(__GLIBC__)
#include <malloc.h>
#include <sys/mman.h>
#endif

namespace darkdecay {

#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
namespace {

constexpr int kMostHeaps = 4;  // Further threads share these, since each heap holds memory of its own.
constexpr std::size_t kHugePage = 2 << 20;
constexpr std::size_t kStretch = 60 << 20;  // Within the 64 MB by which glibc grows a thread's heap.

/// Blocks that are never used. A huge page must be aligned and untouched, so they fill each heap up to one.
std::array<std::array<void* volatile, 2>, kMostHeaps> fillers;

void ask_for_huge_pages(int heap) {
  constexpr std::size_t kFirstGrowth = 256 << 10, kHeader = 64;
  char* const block = static_cast<char*>(std::malloc(kFirstGrowth));
  fillers[heap][0] = block;
  if (block == nullptr) return;
  char* const untouched = block + kFirstGrowth + kHeader;
  const std::size_t gap = kHugePage - reinterpret_cast<std::uintptr_t>(untouched) % kHugePage;
  madvise(untouched + gap, kStretch, MADV_HUGEPAGE);
  fillers[heap][1] = std::malloc(gap + kHeader);
}

/// Has the system clear the pages that a usual solve is about to need.
void fault_in() {
  constexpr std::size_t kBytes = 4 * kHugePage;
  void* const block = std::malloc(kBytes);
  for (std::size_t i = 0; block != nullptr && i < kBytes; i += kHugePage)
    static_cast<volatile char*>(block)[i] = 0;
  std::free(block);
}

}  // namespace

void prepare_heap() {
  mallopt(M_ARENA_MAX, kMostHeaps);
  mallopt(M_MMAP_THRESHOLD, 32 << 20);  // The most that glibc allows.
  mallopt(M_TRIM_THRESHOLD, 4 * kStretch);
  mallopt(M_TOP_PAD, kStretch + 2 * kHugePage);
  ask_for_huge_pages(0);
}

void prepare_thread_heap() {
  static std::atomic<int> heaps = 1;
  const int heap = heaps++;
  if (heap >= kMostHeaps) return;
  ask_for_huge_pages(heap);
  if (heap == 1) fault_in();  // This thread would be idle until the homogeneous universe is solved.
}
#else
void prepare_heap() {}
void prepare_thread_heap() {}
#endif

}  // namespace darkdecay
