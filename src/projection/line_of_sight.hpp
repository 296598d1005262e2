// The transfer functions Delta_l(k) of three kinds of source.
//
// They are in double precision because finite differences in the decay's parameters need the spectra
// smooth to 1e-8, and single precision leaves noise of 1e-7.
#pragma once

#include <memory>
#include <vector>

#include "model/precision.hpp"
#include "numerics/executor.hpp"
#include "projection/radial_sources.hpp"

namespace darkdecay {

class LineOfSight {
 public:
  LineOfSight(const RadialSources& sources, const std::vector<int>& multipoles, const Precision& precision,
              const Executor& executor);

  /// About the memory that a pack of multipoles takes, with its share of the table of Bessel functions.
  static double bytes_a_pack(const RadialSources& sources, const Precision& precision);

  const std::vector<double>& wavenumbers() const { return k_; }
  /// The quadrature's weights in ln k. The integrand must have faded out by the sources' last_k.
  const std::vector<double>& weights() const { return weights_; }
  std::size_t packs() const { return packs_; }
  /// The third kind vanishes from this wavenumber on.
  std::size_t third_count() const { return third_count_; }

  /// One value a multipole. Only sums of their products, with the weights, have a meaning.
  const Lanes* row(int kind, std::size_t i) const { return &values_[offset(kind, i)]; }

 private:
  class Integrator;
  class CurvedIntegrator;
  std::size_t offset(int kind, std::size_t i) const { return (kind * k_.size() + i) * packs_; }

  void choose_wavenumbers(const RadialSources& sources, int last_multipole, const Precision& precision);
  void integrate_flat(const RadialSources& sources, const std::vector<int>& multipoles,
                      const Executor& executor);
  void integrate_curved(const RadialSources& sources, const std::vector<int>& multipoles,
                        const Executor& executor);

  std::vector<double> k_, q_, weights_;
  std::vector<bool> is_partner_;  ///< Whether that node takes the radial functions' irregular partners.
  std::size_t packs_ = 0, third_count_ = 0;
  std::unique_ptr<Lanes[]> values_;
};

}  // namespace darkdecay
