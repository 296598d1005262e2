// From the sources of gravitational waves to their angular spectra.
#pragma once

#include <vector>

#include "model/primordial.hpp"
#include "projection/angular_spectra.hpp"
#include "projection/line_of_sight.hpp"
#include "projection/multipole_grid.hpp"
#include "tensors/sources.hpp"

namespace darkdecay {

/// The line-of-sight integrals. They do not depend on the primordial spectrum.
class TensorTransfer {
 public:
  TensorTransfer(const TensorSources& sources, const Request& request, const Executor& executor);

  /// TT, EE, TE and BB.
  AngularSpectra spectra(const Primordial& primordial) const;

 private:
  Space space_;
  double last_q_;
  std::vector<int> multipoles_;
  MultipoleGrid grid_;
  LineOfSight line_;
};

}  // namespace darkdecay
