// The convolution C_l of closed_forms.hpp for any smooth sources, as the paper does it: a cubic is taken
// out and convolved in closed form, and the rest goes through non-uniform FFTs (its eq. 27).
#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "methods/iterative/closed_forms.hpp"
#include "methods/iterative/finufft.hpp"
#include "numerics/quadrature.hpp"

namespace darkdecay {

/// The size of a transform.
struct FourierGrid {
  /// The smallest that reaches the frequency `phase` / xi_0, up to a limit.
  static int harmonics_for(double phase);
  explicit FourierGrid(int harmonic_count);

  int harmonics;    ///< On each side of zero. The period is a little over 2 xi_0.
  Quadrature rule;  ///< Gauss-Legendre in xi / xi_0.
};

/// The sources from 0 to xi_0.
struct SampledSources {
  double length = 0;  ///< xi_0
  SourcesAndSlopes start{}, end{};
  std::vector<Sources<double>> at_nodes;  ///< Of a FourierGrid's rule.
};

/// Keeps its plans and the kernels' transforms from call to call. One thread may use it at a time.
class FourierConvolution {
 public:
  explicit FourierConvolution(const Finufft& library) : library_(library) {}

  /// C_l at each `xi` from 0 to xi_0. The result lasts until the next call.
  std::span<const Multipoles<double>> operator()(const FourierGrid& grid, const SampledSources& sources,
                                                 std::span<const double> xi);

 private:
  using Complex = std::complex<double>;
  using Transforms = std::vector<Multipoles<Sources<Complex>>>;
  struct Plans {
    Plans(const Finufft& library, int harmonics);
    Finufft::Plan forward, backward;
  };

  const Transforms& transforms(int rung, int harmonics);
  void multiply(const Transforms& kernels, int harmonics);

  const Finufft& library_;
  std::map<int, Plans> plans_;
  std::map<int, Transforms> transforms_;
  std::vector<double> angles_;
  std::vector<Complex> at_points_, source_modes_, result_modes_;
  std::vector<Multipoles<double>> result_;
};

}  // namespace darkdecay
