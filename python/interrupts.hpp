// Work that runs without the GIL, and that Ctrl-C can stop.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <exception>
#include <new>

namespace darkdecay {

namespace nb = nanobind;

/// std::bad_alloc, from darkdecay. A translator of that type itself would reach into other extensions.
struct OutOfMemory : std::exception {
  const char* what() const noexcept override { return "the solver ran out of memory"; }
};

template <class Work>
auto without_gil(const Work& work) {
  const nb::gil_scoped_release release;
  try {
    return work();
  } catch (const std::bad_alloc&) {
    throw OutOfMemory();
  }
}

/// Lets Python's signal handlers, and the caller's `should_stop`, end work that runs without the GIL.
class Interrupts {
 public:
  explicit Interrupts(nb::handle should_stop = nb::none()) : should_stop_(should_stop) {}

  /// Calls work(poll). What a handler or `should_stop` raised is raised in place of its result.
  template <class Work>
  auto run(const Work& work) {
    try {
      auto result = without_gil([&] { return work([this] { return poll(); }); });
      if (!raised_) return result;
    } catch (...) {
      if (!raised_) throw;
    }
    std::rethrow_exception(raised_);
  }

 private:
  using Clock = std::chrono::steady_clock;
  /// A poll may wait 5 ms for the GIL if another thread is busy.
  static constexpr auto kPollInterval = std::chrono::milliseconds(50);

  bool poll() {
    if (stopped_ || Clock::now() < next_poll_) return stopped_;
    const nb::gil_scoped_acquire acquire;
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      stopped_ = !should_stop_.is_none() && static_cast<bool>(nb::bool_(should_stop_()));
    } catch (const nb::python_error&) {
      raised_ = std::current_exception();
      stopped_ = true;
    }
    next_poll_ = Clock::now() + kPollInterval;
    return stopped_;
  }

  nb::handle should_stop_;
  Clock::time_point next_poll_ = Clock::now();  ///< The first is never skipped, however short the work.
  bool stopped_ = false;
  std::exception_ptr raised_;
};

}  // namespace darkdecay
