#include "numerics/executor.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "darkdecay/errors.hpp"
#include "numerics/thread_start.hpp"

namespace darkdecay {
namespace {

// Waking a sleeping core takes as long as many of our tasks, so a thread spins this long first.
constexpr auto kSpinTime = std::chrono::milliseconds(2);
// How often a waiting thread looks whether the solve was cancelled.
constexpr auto kPollTime = std::chrono::milliseconds(20);

/// A mutex that is held so briefly that trying again is cheaper than sleeping.
class BriefMutex {
 public:
  void lock() {
    constexpr int kAttempts = 2000;
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      if (mutex_.try_lock()) return;
    }
    mutex_.lock();
  }
  void unlock() { mutex_.unlock(); }

 private:
  std::mutex mutex_;
};

struct Loop {
  const std::function<void(std::size_t)>& task;
  std::size_t count;
  std::size_t next = 0, running = 0, failed_index = 0;
  std::exception_ptr error{};

  bool open() const { return next < count && !error; }
};

}  // namespace

class Executor::Pool {
 public:
  Pool(int threads, std::function<bool()> should_stop, const std::function<void()>& on_thread_start)
      : should_stop_(std::move(should_stop)) {
    try {
      workers_.reserve(threads);
      for (int i = 1; i < threads; ++i) {
        workers_.push_back(start_on_another_core([this, on_thread_start] {
          if (on_thread_start) on_thread_start();
          work_until(nullptr, [this] { return done_; });
        }));
      }
    } catch (const std::system_error&) {
      // The system has no more threads to give; the result is the same with fewer.
    }
  }

  ~Pool() {
    {
      const std::lock_guard lock(mutex_);
      done_ = true;
      announce();
    }
    for (std::thread& worker : workers_) worker.join();
  }

  void run(Loop& loop) {
    {
      const std::lock_guard lock(mutex_);
      loops_.push_back(&loop);
      announce();
    }
    work_until(&loop, [&] { return !loop.open() && loop.running == 0; });
    {
      const std::lock_guard lock(mutex_);
      std::erase(loops_, &loop);
    }
    if (loop.error) std::rethrow_exception(loop.error);
  }

  std::size_t threads() const { return workers_.size() + 1; }

  bool cancelled() {
    if (!cancelled_ && should_stop_ && std::this_thread::get_id() == owner_ && should_stop_())
      cancelled_ = true;
    return cancelled_;
  }

 private:
  /// The oldest loop that has tasks left, since its tasks are the longest. A thread that waits for a loop of
  /// its own takes none from before that one, which would keep it away long after its own had ended.
  Loop* next_loop(const Loop* own) const {
    const auto first = own == nullptr ? loops_.begin() : std::ranges::find(loops_, own);
    const auto open = std::find_if(first, loops_.end(), std::mem_fn(&Loop::open));
    return open == loops_.end() ? nullptr : *open;
  }

  template <class Finished>
  void work_until(const Loop* own, Finished finished) {
    std::unique_lock lock(mutex_);
    while (!finished()) {
      if (Loop* loop = next_loop(own)) {
        run_one(*loop, lock);
      } else {
        wait_for_news(lock);
      }
    }
  }

  void run_one(Loop& loop, std::unique_lock<BriefMutex>& lock) {
    const std::size_t index = loop.next++;
    ++loop.running;
    lock.unlock();
    std::exception_ptr error;
    try {
      if (cancelled()) throw Cancelled();
      loop.task(index);
    } catch (...) {
      error = std::current_exception();
    }
    lock.lock();
    if (error && (!loop.error || index < loop.failed_index)) {
      loop.error = error;
      loop.failed_index = index;
    }
    if (--loop.running == 0 && !loop.open()) announce();
  }

  void wait_for_news(std::unique_lock<BriefMutex>& lock) {
    const unsigned seen = news_;
    lock.unlock();
    const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
    while (news_ == seen && std::chrono::steady_clock::now() < deadline) std::this_thread::yield();
    while (news_ == seen) {
      cancelled();
      lock.lock();
      wake_.wait_for(lock, kPollTime, [&] { return news_ != seen; });
      lock.unlock();
    }
    lock.lock();
  }

  void announce() {
    ++news_;
    wake_.notify_all();
  }

  std::function<bool()> should_stop_;
  const std::thread::id owner_ = std::this_thread::get_id();
  std::atomic<bool> cancelled_ = false;
  std::atomic<unsigned> news_ = 0;
  BriefMutex mutex_;
  std::condition_variable_any wake_;
  std::vector<Loop*> loops_;
  bool done_ = false;
  std::vector<std::thread> workers_;
};

Executor::Executor(int threads, InstructionSet set, std::function<bool()> should_stop,
                   const std::function<void()>& on_thread_start)
    : set_(set), pool_(std::make_unique<Pool>(threads, std::move(should_stop), on_thread_start)) {}

Executor::~Executor() = default;

std::size_t Executor::threads() const { return pool_->threads(); }

void Executor::for_each(std::size_t count, const std::function<void(std::size_t)>& task) const {
  Loop loop{task, count};
  pool_->run(loop);
}

void Executor::check_cancelled() const {
  if (pool_->cancelled()) throw Cancelled();
}

}  // namespace darkdecay
