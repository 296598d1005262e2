// The transfer functions Delta_l(k) of temperature, polarisation and the lensing potential.
//
// They are in double precision because finite differences in the decay's parameters need the spectra
// smooth to 1e-8, and single precision leaves noise of 1e-7.
#pragma once

#include <memory>
#include <vector>

#include "modes/cmb_sources.hpp"

namespace darkdecay {

class LineOfSight {
 public:
  LineOfSight(const CmbSources& sources, const std::vector<int>& multipoles, const Precision& precision,
              const Executor& executor);

  /// About the memory that a pack of multipoles takes, with its share of the table of Bessel functions.
  static double bytes_a_pack(const CmbSources& sources, const Precision& precision);

  const std::vector<double>& wavenumbers() const { return k_; }
  /// The quadrature's weights in ln k.
  const std::vector<double>& weights() const { return weights_; }
  std::size_t packs() const { return packs_; }
  /// The lensing potential vanishes from this wavenumber on.
  std::size_t lensed_count() const { return lensed_count_; }

  /// One value a multipole. Polarisation lacks its factor sqrt((l + 2)! / (l - 2)!).
  const Lanes* row(CmbSources::Kind kind, std::size_t i) const { return &values_[offset(kind, i)]; }

 private:
  class Integrator;
  std::size_t offset(CmbSources::Kind kind, std::size_t i) const { return (kind * k_.size() + i) * packs_; }

  std::vector<double> k_, weights_;
  std::size_t packs_ = 0, lensed_count_ = 0;
  std::unique_ptr<Lanes[]> values_;
};

}  // namespace darkdecay
