// What the decays do to one halo. It is a nest of shells, of which the inner ones collapsed first. Each
// generation of products leaves a shell in part; the shell then widens, and holds the next one less well.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "nonlinear/decays/retention.hpp"

namespace darkdecay {

/// The products of one channel that are born at about one time.
struct Cohort {
  double a = 0;
  double parents = 0;   ///< The cold mass that they replace, as a share of the twin's matter.
  double products = 0;  ///< Their own rest mass, likewise.
  const Retention* retention = nullptr;
  std::size_t channel = 0;
  /// In a chain they come of the products of another channel: of this mass, which is this share of them all.
  std::optional<std::size_t> source;
  double taken = 0, taken_share = 0;
};

/// The twin's universe at the time of the haloes.
struct HaloEra {
  double a = 1;
  double Omega_m = 1;
  double hubble = 0;
  double equality_a = 0;
};

struct HaloShell {
  double radius = 0;    ///< Comoving, in the twin, over the radius of the region that collapsed.
  double enclosed = 0;  ///< The share of the halo's mass inside it, in the twin.
  double kept = 1;      ///< The mass inside it over the twin's.
  double widening = 1;  ///< Its radius over the twin's.
};

class HaloEvolution {
 public:
  static constexpr int kShells = 7;
  using Halo = std::array<HaloShell, kShells>;

  /// The cohorts come in the order of their birth.
  HaloEvolution(const HaloEra& era, std::span<const Cohort> cohorts, const ResponseConstants& constants,
                InstructionSet set);

  /// The haloes of the matter that was at first within those comoving radii, in Mpc.
  std::vector<Halo> operator()(std::span<const double> ln_radii) const;

 private:
  /// A cohort as each shell meets it, one in each lane.
  struct Meeting {
    Cohort cohort;
    Lanes ln_depth;   ///< ln of the speed of escape over the region's radius, cooling included.
    Lanes expansion;  ///< The power of the mass lost by which the shell widens.
  };

  template <class V>
  void evolve(std::span<const double> ln_radii, std::span<Halo> haloes) const;

  InstructionSet set_;
  Halo twin_;
  std::vector<Meeting> meetings_;
};

}  // namespace darkdecay
