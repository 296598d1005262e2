// A solve is so short that faulting in its memory, page by page, is a sixth of it. The program therefore
// never gives memory back, and asks for huge pages where they pay. Without glibc these do nothing.
#pragma once

namespace darkdecay {

/// To be called first in main().
void prepare_heap();

/// To be called first in each further thread. Threads that shared a heap would wait for its lock.
void prepare_thread_heap();

}  // namespace darkdecay
