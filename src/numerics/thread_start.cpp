#include "numerics/thread_start.hpp"

#include <utility>

#if defined(__linux__)
#include <pthread.h>
#include <sched.h>
#endif

namespace darkdecay {

std::thread start_on_another_core(std::function<void()> work) {
  std::thread thread(std::move(work));
#if defined(__linux__)
  cpu_set_t allowed;
  const int here = sched_getcpu();
  if (here < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return thread;
  cpu_set_t others = allowed;
  CPU_CLR(here, &others);
  // The first call moves the thread at once. If it fails, the thread only starts later.
  if (CPU_COUNT(&others) > 0 && pthread_setaffinity_np(thread.native_handle(), sizeof others, &others) == 0)
    pthread_setaffinity_np(thread.native_handle(), sizeof allowed, &allowed);
#endif
  return thread;
}

}  // namespace darkdecay
