// darkdecay: CMB, lensing and matter spectra of universes with decaying dark matter.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "darkdecay/errors.hpp"
#include "darkdecay/parameters.hpp"
#include "darkdecay/solution.hpp"
#include "darkdecay/table.hpp"

namespace darkdecay {

/// How to run a solve. The thread count never changes a result; the instruction set changes its rounding.
struct SolveOptions {
  /// 0 takes OMP_NUM_THREADS or, without it, the cores available to the process.
  int threads = 0;
  /// "portable", "avx2" or "avx512"; one that the processor lacks is refused. Empty takes
  /// DARKDECAY_ISA or, without it, the widest that the processor has.
  std::string instruction_set;
  /// Polled on the calling thread. If it returns true, the solve throws Cancelled.
  std::function<bool()> should_stop;
  /// Called first in each thread that the solve starts, to pin it or to prepare its heap. It must not throw.
  std::function<void()> on_thread_start{};
};

/// Computes what the parameters ask for. Throws InputError, ComputationError or Cancelled.
/// Any number of solves may run at once.
Solution solve(const Parameters& parameters, const SolveOptions& options = {});

/// The solution for other parameters. If they differ from those of `previous` only in the primordial
/// spectrum (A_s, sigma8, S8, n_s, r, its table and so on), A_L, or the choice and the settings of the
/// nonlinear fit, its transfer functions are reused, which is several times faster; if not, this is a new
/// solve. The result is the same either way.
Solution solve(const Parameters& parameters, const Solution& previous, const SolveOptions& options = {});

/// The same reuse in two steps, for a sampler that times and caches them apart: first all that does not
/// depend on those keys, and then the spectra. Here check_errors = auto makes no finer solve, and the
/// warnings come from the stages' estimates.
struct Transfers;
std::shared_ptr<const Transfers> solve_transfers(const Parameters& parameters,
                                                 const SolveOptions& options = {});
Solution solve(const Parameters& parameters, std::shared_ptr<const Transfers> transfers,
               const SolveOptions& options);

/// The thread count and the instruction set that a solve with these options would use.
int thread_count(const SolveOptions& options);
std::string instruction_set_name(const SolveOptions& options);

std::string_view version();

}  // namespace darkdecay
