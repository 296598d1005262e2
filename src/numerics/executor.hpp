#pragma once

#include <cstddef>
#include <functional>
#include <memory>

#include "numerics/simd.hpp"

namespace darkdecay {

/// The threads and the instruction set of one solve. The threads end with it, so a process may fork
/// between solves. Results must not keep an Executor.
class Executor {
 public:
  /// `should_stop` is polled between tasks, on the calling thread alone; true throws Cancelled.
  /// Each further thread calls `on_thread_start` before its first task.
  explicit Executor(int threads = 1, InstructionSet set = best_instruction_set(),
                    std::function<bool()> should_stop = {},
                    const std::function<void()>& on_thread_start = {});
  ~Executor();
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;

  InstructionSet instruction_set() const { return set_; }
  /// The calling one included.
  std::size_t threads() const;

  /// Runs task(0) to task(count - 1), started in that order, and waits for them. A task may itself
  /// call for_each: idle threads then help it. The error of the lowest failed task is rethrown.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& task) const;

  /// For long tasks: throws Cancelled if the solve is to stop.
  void check_cancelled() const;

 private:
  class Pool;
  InstructionSet set_;
  std::unique_ptr<Pool> pool_;
};

}  // namespace darkdecay
