// Power spectra of the matter, and what follows from them. Callers check the ranges of k and z.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "background/background.hpp"
#include "matter/forest.hpp"
#include "modes/transfer_slice.hpp"
#include "nonlinear/nonlinear_model.hpp"
#include "numerics/variance.hpp"

namespace darkdecay {

class MatterPower {
 public:
  /// The slices and the background must outlive it. The nonlinear regime needs a model.
  MatterPower(const TransferSlices& slices, const Background& background, const Primordial& primordial,
              std::unique_ptr<const NonlinearModel> nonlinear = nullptr);

  /// Throws SolverError if a value is not finite.
  std::vector<double> power(std::span<const double> k, double z, Field field, Regime regime) const;
  /// Null if there is none.
  const NonlinearModel* nonlinear() const { return nonlinear_.get(); }

  /// These leave out the products' ripple.
  Variance variance(double radius, double z, Field field) const;
  /// Of P_cb.
  ForestParameters forest() const;

 private:
  DimensionlessPower power_of(const TransferSlice& slice, Field field) const;  ///< The slice must outlive it.

  const TransferSlices& slices_;
  const Background& background_;
  Primordial primordial_;
  std::unique_ptr<const NonlinearModel> nonlinear_;
};

}  // namespace darkdecay
