// Scalar adiabatic perturbations, for a unit primordial curvature perturbation. k is in 1/Mpc.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "darkdecay/solution.hpp"
#include "darkdecay/table.hpp"
#include "model/error_budget.hpp"
#include "model/model.hpp"
#include "model/precision.hpp"
#include "numerics/executor.hpp"
#include "plan/plan.hpp"
#include "thermal/thermodynamics.hpp"

namespace darkdecay {

struct CmbSources;
class RaggedRows;

/// Gauge-invariant transfer functions at one time, one value a wavenumber.
struct MatterTransfer {
  std::vector<double> delta_m;    ///< All matter; products count by the trace of their stress-energy.
  std::vector<double> delta_cb;   ///< Baryons, stable CDM and the parent.
  std::vector<double> weyl;       ///< (phi + psi) / 2
  std::vector<double> delta_cdm;  ///< Stable CDM and the parent, in their own rest frame.

  static constexpr std::array kColumns{&MatterTransfer::delta_m, &MatterTransfer::delta_cb,
                                       &MatterTransfer::weyl, &MatterTransfer::delta_cdm};
};

/// Whether to add the products' fine ripple in k, which averages out of any integral over k.
enum class Ripple { omit, include };

/// Whether to estimate the errors, which takes a few more blocks of modes.
enum class Estimates { skip, make };

class Perturbations {
 public:
  /// The cosmology is the background's; `model` gives the request, the methods and the accuracy.
  Perturbations(const Model& model, const Background& background, const Thermodynamics& thermodynamics,
                Plan plan, const Executor& executor, Estimates estimates = Estimates::skip);

  const Plan& plan() const;

  /// The modes that were solved. They run past the request's k_max as far as sigma8, halofit and
  /// lensing need, and a cubic spline in ln k through them resolves all but the ripple.
  std::span<const double> wavenumbers() const;
  /// How far halofit uses them. Unlike the last of them, it does not move with the cosmology or the accuracy.
  double halofit_wavenumber() const;

  /// At the solved wavenumbers and without the ripple, at any redshift from today to recombination or
  /// to the request's highest, whichever is earlier. Safe to call from several threads.
  MatterTransfer smooth_matter(double z) const;

  struct RippledMatter {
    std::vector<double> k;  ///< The solved ones, and enough between them to resolve the ripple.
    MatterTransfer rippled;
    std::optional<MatterTransfer> smooth;  ///< That of smooth_matter(), if it comes free with this.
  };
  RippledMatter rippled_matter(double z) const;
  /// At the solved wavenumbers, with the products counted as the parents that they came from.
  MatterTransfer undecayed_matter(double z) const;
  /// Likewise, with delta_m = delta_cb. It is far quicker than smooth_matter().
  MatterTransfer cold_matter(double z) const;
  bool has_decays() const;

  /// The march's, and all that show in the CMB's sources. Empty if the estimates were skipped.
  const ErrorBudget& errors() const;
  /// The factor on the settings of the integral equations' sums in...
  static constexpr double kFinerSums = 1.3;
  /// ...this delta_m, with its ripple, at the solved wavenumbers. Empty if there is nothing to refine.
  std::vector<double> finer_matter(double z) const;
  /// The relics' free waves in delta_m, of amplitude `strength` / k. They fade out about `last_k`.
  struct RelicWaves {
    double strength, last_k;
  };
  RelicWaves relic_waves(double z) const;
  /// A rough delta_m of the model without decays, seldom above the true one: the dark matter's contrast at
  /// the earliest time, grown as if it had all stayed. At the solved wavenumbers.
  std::vector<double> unsuppressed_matter(double z) const;

  /// Each species' delta and theta and the metric, with the column names of CLASS's tk.dat, less k.
  /// The request's N-body gauge overrides `gauge` for the species.
  Table transfer(double z, std::span<const double> k, Gauge gauge) const;
  /// The columns of CAMB's transfer_out.dat, less k.
  Table camb_transfer(double z, std::span<const double> k) const;
  /// CLASS's perturbation file for each of the request's history_wavenumbers.
  const std::vector<Table>& histories() const;

  InstructionSet instruction_set() const;
  const CmbSources& cmb_sources() const;
  /// Their rows, which this then no longer holds: they are large, and seldom needed after the line of sight.
  std::shared_ptr<const RaggedRows> take_source_rows() { return std::move(source_rows_); }
  /// The settings of `accuracy`, as adapted to this cosmology.
  const Precision& precision() const;
  /// What the methods report, such as a count of iterations.
  const NamedValues& derived() const;

 private:
  struct Data;
  std::shared_ptr<RaggedRows> source_rows_;
  std::shared_ptr<const Data> data_;
};

}  // namespace darkdecay
