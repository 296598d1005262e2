// The distribution of particles that decay in flight, or that come of such decays, through all of time.
//
// A shell with the rest mass n and the weight W = -L n loses lambda = Gamma / gamma of both in a unit of
// time. Slow shells go first, which tilts the distribution:
//
//   n' = (births) - lambda n,   W' = (births) - lambda W - lambda v^2 n.
//
// A birth is shared among the shells with the weights w of an interpolation in ln q. By parts, it adds w to
// n and 3 w + dw / dln q to W, so no slope of the distribution is ever taken, however steep it is.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "background/background.hpp"
#include "numerics/lagrange.hpp"
#include "streaming/beam.hpp"

namespace darkdecay {

/// The times of the tables' rows, even in ln a, and the three stages of Radau's rule between each two.
class TableClock {
 public:
  static constexpr int kStages = 3, kRowsPerShell = 2;

  /// Shells are `shell_step` apart in ln q. The rows run from about `first_a` to just past today.
  TableClock(const Background& background, double first_a, double shell_step);

  int rows() const { return static_cast<int>(stages_.size()) + 1; }
  double shell_step() const { return kRowsPerShell * step_; }
  double step() const { return step_; }
  /// ln a over the step at the first row, which is even.
  int first() const { return first_; }
  const CosmicTime& start() const { return start_; }
  /// A stage on the way from that row to the next.
  const CosmicTime& stage(int row, int stage) const { return stages_[row][stage]; }
  Stencil<6> between(double a) const;

 private:
  double step_;
  int first_;
  CosmicTime start_;
  std::vector<std::array<CosmicTime, kStages>> stages_;
  Lagrange<6> rows_;
};

/// Its weights are a^3 times densities of rest mass. Its Beam has the mass 1 and the momentum unit().
class ShellTable : public Distribution {
 public:
  using Clock = std::shared_ptr<const TableClock>;

  /// A relic. `shells` are its momenta over its temperature, with their rest masses and weights.
  ShellTable(Clock clock, double rate, double unit, std::vector<double> momenta, std::vector<double> masses,
             std::vector<double> weights);
  /// One line of a cold parent's decay.
  ShellTable(Clock clock, double rate, const Background& background, std::size_t decay,
             const DecayLine& line);
  /// The lines, of one mass, of a decay that takes the share `branching` of those parents.
  ShellTable(Clock clock, double rate, const std::vector<std::shared_ptr<const ShellTable>>& parents,
             double branching, const std::vector<DecayLine>& lines);

  std::shared_ptr<const Shells> shells(double a) const override;
  double sharpness() const override { return sharpness_; }
  double unit() const { return unit_; }

  /// Sums over the shells at one row. Energies are times a^4.
  struct Sums {
    double mass = 0, ageing = 0;  ///< The second is weighted by 1 / gamma.
    double momentum = 0;          ///< The energy if they had no mass.
    double radiated = 0;          ///< The energy that has decayed.
  };
  const std::vector<Sums>& sums() const { return sums_; }
  /// The mean over all decays, by momentum, of the radiation's share of a high multipole: 1 if they are fast.
  double forwardness() const { return forwardness_; }

 private:
  class View;
  struct Row {
    std::vector<double> masses, weights;
  };
  /// Adds the births in a unit of ln a at a stage after a row.
  using Source = std::function<void(int row, int stage, Row& births)>;

  void evolve(Row now, const Source& source);
  void set_momenta(int first_shell, int lead);

  Clock clock_;
  double rate_, unit_ = 1, sharpness_ = 1, forwardness_ = 0;
  /// Shell i has q = exp((first_shell_ + i) shell_step), unless it is a relic's. At row n there are
  /// n / kRowsPerShell + lead_ of them.
  int first_shell_ = 0, lead_ = 0;
  std::vector<double> momenta_;
  std::vector<double> ever_born_;             ///< The weights that births have added.
  std::vector<std::vector<double>> weights_;  ///< [row][shell]
  std::vector<std::array<std::vector<double>, TableClock::kStages>> losses_;  ///< In a unit of ln a.
  std::vector<Sums> sums_;
  std::function<double(const CosmicTime&)> cold_births_;  ///< Those that have the CDM's contrast.
};

}  // namespace darkdecay
