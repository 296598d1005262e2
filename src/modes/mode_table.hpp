// The solved modes, kept so that they can be read at any time and wavenumber.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "modes/mode_solver.hpp"

namespace darkdecay {

/// Some modes at one time.
struct Snapshot {
  double tau = 0;
  std::vector<double> k;
  std::vector<std::vector<double>> fields;  ///< [field][mode], numbered as a Sampling has them.
  const Histories* histories = nullptr;     ///< Null without the direct method.
  std::unique_ptr<Histories> interpolated;  ///< Those, unless they are a solve's own.
  // For the species' pressures.
  std::array<std::vector<double>, kMostSubstances> flux_rates =
      {};  ///< d/dtau of those fluxes that are kept.
  double baryon_sound_speed_squared = 0;
};

class ModeTable {
 public:
  /// The numbers of the fields to keep.
  struct Kept {
    std::vector<int> always, at_exact_times;
  };
  /// Keeps fields on the grid of `times` and at the `exact_times`; and the modes' histories, unless there are
  /// no `knots`.
  ModeTable(std::vector<double> wavenumbers, const std::vector<double>& times,
            std::vector<double> exact_times, const Kept& kept, std::size_t knots, InstructionSet set);

  /// What to give the solver of the block that starts at that mode. Blocks may be solved side by side.
  std::array<Sampling, 2> samplings(std::size_t first_mode);
  void set_histories(std::size_t first_mode, const Histories& histories) {
    histories_.set(first_mode, histories);
  }

  const std::vector<double>& wavenumbers() const { return k_; }
  bool is_exact(double tau) const {
    return std::binary_search(exact_times_.begin(), exact_times_.end(), tau);
  }
  double earliest() const { return times_.front(); }

  static constexpr int kTimeOrder = 6;
  /// One field, or its derivative in conformal time, between the times of the grid.
  struct Reader {
    /// Of the pack of modes that starts at that one.
    template <class V>
    DARKDECAY_INLINE V at(std::size_t mode) const {
      V sum = 0.0;
#pragma GCC unroll 6
      for (int n = 0; n < kTimeOrder; ++n) sum += weights[n] * V::load(values + n * stride + mode);
      return factor * sum;
    }
    const double* values;
    std::size_t stride;
    std::array<double, kTimeOrder> weights;
    double factor;
  };
  Reader field_reader(int field, double tau) const;
  Reader rate_reader(int field, double tau) const;

  /// One field, or its derivative in conformal time, at every solved wavenumber.
  std::vector<double> field(int field, double tau) const;
  std::vector<double> rate(int field, double tau) const;
  Snapshot snapshot(double tau, std::span<const double> k) const;

 private:
  static constexpr int kWavenumberOrder = kLanes;
  using Place = Stencil<kWavenumberOrder>;
  /// Of some wavenumbers among the modes. They differ in the shape that is divided out.
  struct Places {
    std::vector<Place> of_potentials, of_densities;
  };

  /// The exact times follow the grid's.
  std::size_t offset(std::size_t time, std::size_t slot) const {
    const std::size_t on_grid = std::min(time, times_.size());
    return (on_grid * grid_fields_ + (time - on_grid) * kept_.size() + slot) * k_.size();
  }
  double* row(std::size_t time, std::size_t slot) const { return values_[0].data() + offset(time, slot); }
  Snapshot solved_snapshot(double tau) const;
  Places places_of(std::span<const double> k) const;
  std::vector<double> between(const std::vector<double>& solved, std::span<const Place> places) const;
  std::unique_ptr<Histories> histories_between(std::span<const Place> places) const;
  bool kept(int field) const;
  static std::size_t slot(int field, std::span<const int> among);
  Reader reader(int field, const Stencil<kTimeOrder>& stencil, double factor) const;
  std::vector<double> read(const Reader& reader) const;
  /// Those that it has at that time.
  std::span<const int> fields_at(double tau) const;

  std::vector<double> k_, times_, exact_times_, inverse_scales_;
  std::vector<int> kept_;
  std::size_t grid_fields_;  ///< The first of those. The rest are kept at the exact times alone.
  Lagrange<kTimeOrder> in_time_;
  Lagrange<kWavenumberOrder> in_k_;
  LaneBuffer values_;  ///< Aligned, so that no two blocks write to one line of the cache.
  Histories histories_;
  InstructionSet set_;
};

}  // namespace darkdecay
