// From SolveOptions and the environment to threads and an instruction set.
#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <thread>

#if defined(__linux__)
#include <sched.h>
#endif

#include "solve/solve.hpp"

namespace darkdecay {
namespace {

constexpr int kMostThreads = 1024;

/// In the order of InstructionSet.
constexpr std::array<std::string_view, 3> kSetNames{"portable", "avx2", "avx512"};

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value ? value : "";
}

/// A batch system or taskset may leave the process fewer cores than the machine has.
int available_cores() {
#if defined(__linux__)
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#endif
  return static_cast<int>(std::thread::hardware_concurrency());
}

/// OpenMP's variable is a list, one count a level of nesting. Its runtimes ignore a malformed one.
int openmp_threads() {
  const std::string text = environment("OMP_NUM_THREADS");
  const std::size_t start = std::min(text.find_first_not_of(" \t"), text.size());
  int count = 0;
  std::from_chars(text.data() + start, text.data() + text.size(), count);
  return count;
}

}  // namespace

int thread_count(const SolveOptions& options) {
  if (options.threads < 0 || options.threads > kMostThreads) {
    throw InputError("threads = " + std::to_string(options.threads) + " is out of range: give 1 to " +
                     std::to_string(kMostThreads) + ", or 0 for the cores available");
  }
  if (options.threads > 0) return options.threads;
  const int asked = openmp_threads();
  return std::clamp(asked > 0 ? asked : available_cores(), 1, kMostThreads);
}

InstructionSet instruction_set(const SolveOptions& options) {
  const bool given = !options.instruction_set.empty();
  const std::string name = given ? options.instruction_set : environment("DARKDECAY_ISA");
  const InstructionSet best = best_instruction_set();
  if (name.empty()) return best;
  const std::string setting = (given ? "instruction_set = " : "DARKDECAY_ISA = ") + name;
  const auto index = static_cast<std::size_t>(std::ranges::find(kSetNames, name) - kSetNames.begin());
  if (index == kSetNames.size()) throw InputError(setting + " is unknown: give portable, avx2 or avx512");
  const auto set = static_cast<InstructionSet>(index);
  if (set > best) {
    throw InputError(setting + " is more than this processor has: its widest is " +
                     std::string(kSetNames[static_cast<std::size_t>(best)]));
  }
  return set;
}

std::string instruction_set_name(const SolveOptions& options) {
  return std::string(kSetNames[static_cast<std::size_t>(instruction_set(options))]);
}

std::string_view version() { return DARKDECAY_VERSION; }

}  // namespace darkdecay
