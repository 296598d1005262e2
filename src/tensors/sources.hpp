// The sources that gravitational waves of unit amplitude give the line-of-sight integrals.
#pragma once

#include <vector>

#include "numerics/ragged_rows.hpp"
#include "plan/scales.hpp"

namespace darkdecay {

/// A wave dies away inside the horizon, so its sources are faded out some way past its entry.
class TensorSources {
 public:
  enum Kind : int { kTemperature, kEModes, kBModes, kKinds };

  TensorSources(const Model& model, const Background& background, const Thermodynamics& thermodynamics,
                const Executor& executor);

  /// The sources vanish from this sample on.
  std::size_t samples(double wavenumber) const;

  Scales scales;
  double highest_q;  ///< Of the line-of-sight integrals.
  std::vector<double> times;
  std::vector<double> q;  ///< The radial wavenumbers that are solved: whole blocks.
  /// Of times, for each mode, with the quadrature's weights. All multiply Phi_l / S_K^2, and lack a
  /// factor 1 / 4 sqrt((q^2 - K) (q^2 - 4K)); the temperature lacks sqrt((l + 2)! / (l - 2)!) too.
  RaggedRows rows;

 private:
  class Block;

  /// The times between which a wave's sources fade.
  double fade_start(double wavenumber) const;
  double fade_end(double wavenumber) const;
  /// Samples a unit of time.
  double sample_density(double tau) const;
  std::vector<double> wavenumbers() const;
  double start_time(double wavenumber) const;

  std::vector<double> density_, visibility_, transmission_, radius_, radius_slope_;
};

}  // namespace darkdecay
