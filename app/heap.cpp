#include "heap.hpp"

#include <array>
#include <atomic>
#include <cstdint>
#include <cstdlib>

#if defined(__GLIBC__)
#include <fcntl.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace darkdecay {

#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
namespace {

constexpr int kMostHeaps = 4;  // Further threads share these, since each heap holds memory of its own.
constexpr std::size_t kHugePage = 2 << 20;
constexpr std::size_t kStretch = 60 << 20;     // Within the 64 MB by which glibc grows a thread's heap.
constexpr std::size_t kUsualBytes = 10 << 20;  // What a usual solve needs, and a huge page.

/// So much of each heap keeps small pages.
std::size_t small_bytes = kHugePage;
/// Where the main thread's heap ended at first.
char* first_end = nullptr;

/// Whether this is a virtual machine that hands its free huge pages back to its host. The host then takes
/// several times as long over one as the system does over as many small pages.
bool hands_back_memory() {
  constexpr unsigned long kHighestOrder = 10;  // Linux shows a higher one while it reports no free pages.
  const int file = open("/sys/module/page_reporting/parameters/page_reporting_order", O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  std::array<char, 16> text{};
  const bool is_read = read(file, text.data(), text.size() - 1) > 0;
  close(file);
  return is_read && std::strtoul(text.data(), nullptr, 10) <= kHighestOrder;
}

void ask_for_huge_pages() {
  constexpr std::size_t kFirstGrowth = 256 << 10;
  char* const block = static_cast<char*>(std::malloc(kFirstGrowth));
  if (block == nullptr) return;
  const std::size_t past_page = reinterpret_cast<std::uintptr_t>(block) % kHugePage;
  madvise(block + small_bytes - past_page, kStretch - small_bytes, MADV_HUGEPAGE);
  std::free(block);
}

/// Has the system clear the pages that the main thread is about to need.
void fault_in() {
#if defined(MADV_POPULATE_WRITE)
  constexpr std::size_t kInUse = 512 << 10, kBytes = 2560 << 10;
  madvise(first_end + kInUse, kBytes, MADV_POPULATE_WRITE);
#endif
}

}  // namespace

void prepare_heap() {
  mallopt(M_ARENA_MAX, kMostHeaps);
  mallopt(M_MMAP_THRESHOLD, 32 << 20);  // The most that glibc allows.
  mallopt(M_TRIM_THRESHOLD, 4 * kStretch);
  mallopt(M_TOP_PAD, kStretch);
  if (hands_back_memory()) small_bytes = kUsualBytes;
  first_end = static_cast<char*>(sbrk(0));
  ask_for_huge_pages();
}

void prepare_thread_heap() {
  static std::atomic<int> heaps = 1;
  const int heap = heaps++;
  if (heap < kMostHeaps) ask_for_huge_pages();
  if (heap == 1) fault_in();  // This thread would be idle until the homogeneous universe is solved.
}
#else
void prepare_heap() {}
void prepare_thread_heap() {}
#endif

}  // namespace darkdecay
