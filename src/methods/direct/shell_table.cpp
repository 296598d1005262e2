#include "methods/direct/shell_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "medium/coefficients.hpp"
#include "numerics/quadrature.hpp"
#include "numerics/quintic_shares.hpp"
#include "physics/boosted_decay.hpp"

namespace darkdecay {
namespace {

constexpr int kStages = TableClock::kStages, kRowsPerShell = TableClock::kRowsPerShell;
using Triple = std::array<double, kStages>;

// Radau IIA, of order 5. It is exact in the limit of a life far shorter than the step.
constexpr double kRoot6 = 2.449489742783178;
constexpr Triple kPlaces{(4 - kRoot6) / 10, (4 + kRoot6) / 10, 1};
constexpr std::array<Triple, kStages> kRadau{
    {{(88 - 7 * kRoot6) / 360, (296 - 169 * kRoot6) / 1800, (-2 + 3 * kRoot6) / 225},
     {(296 + 169 * kRoot6) / 1800, (88 + 7 * kRoot6) / 360, (-2 - 3 * kRoot6) / 225},
     {(16 - kRoot6) / 36, (16 + kRoot6) / 36, 1. / 9}}};

// Products with no kick get this much, over their mass, to have a place on the grid.
constexpr double kLeastKick = 1e-15;
// Slower shells are left out while they hold under this share of the births' weights. Their masses would not
// tell: beside a lump, such as all that was born before the first row, a shell has weight and no mass.
constexpr double kFirstShare = 1e-5;

/// One step of y' = source - loss y, with both at the stages and times the step.
class RadauStep {
 public:
  explicit RadauStep(const Triple& loss) {
    std::array<Triple, kStages> m;
    for (int i = 0; i < kStages; ++i) {
      for (int j = 0; j < kStages; ++j) m[i][j] = (i == j ? 1 : 0) + kRadau[i][j] * loss[j];
    }
    for (int i = 0; i < kStages; ++i) {
      for (int j = 0; j < kStages; ++j) {
        const int r = (j + 1) % 3, s = (j + 2) % 3, c = (i + 1) % 3, d = (i + 2) % 3;
        cofactors_[i][j] = m[r][c] * m[s][d] - m[r][d] * m[s][c];
      }
    }
    scale_ = 1 / (m[0][0] * cofactors_[0][0] + m[0][1] * cofactors_[1][0] + m[0][2] * cofactors_[2][0]);
  }

  /// y at the stages, of which the last is the step's end.
  Triple operator()(double start, const Triple& source) const {
    const Triple known{start + dot(kRadau[0], source), start + dot(kRadau[1], source),
                       start + dot(kRadau[2], source)};
    return {scale_ * dot(cofactors_[0], known), scale_ * dot(cofactors_[1], known),
            scale_ * dot(cofactors_[2], known)};
  }

 private:
  static double dot(const Triple& a, const Triple& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

  std::array<Triple, kStages> cofactors_;
  double scale_;
};

void add_scaled(double factor, const double* from, std::size_t count, double* to) {
  std::size_t i = 0;
  for (; i + kLanes <= count; i += kLanes)
    (Lanes::load(to + i) + factor * Lanes::load(from + i)).store(to + i);
  for (; i < count; ++i) to[i] += factor * from[i];
}

/// Births, shared among the shells from `first` on.
struct Spread {
  int first = 0;
  std::vector<double> masses, weights;

  /// `position` is ln q over the step.
  void add(double position, double step, double mass) {
    const int from = static_cast<int>(std::floor(position)) - QuinticShares::kBefore;
    if (masses.empty()) first = from;
    for (std::vector<double>* list : {&masses, &weights}) {
      list->insert(list->begin(), std::max(first - from, 0), 0.0);
      list->resize(std::max<std::size_t>(list->size(), std::max(from - first, 0) + QuinticShares::kWidth));
    }
    first = std::min(first, from);
    const QuinticShares shares(position - std::floor(position));
    for (int i = 0; i < QuinticShares::kWidth; ++i) {
      masses[from - first + i] += mass * shares.value[i];
      weights[from - first + i] += mass * (3 * shares.value[i] + shares.slope[i] / step);
    }
  }

  /// Onto lists that start at the shell `origin`. Any that are off their ends go to those ends.
  template <class Row>
  void add_to(Row& row, int origin, double factor) const {
    const int last = static_cast<int>(row.masses.size()) - 1, count = static_cast<int>(masses.size());
    const int shift = first - origin;
    const int begin = std::clamp(-shift, 0, count), end = std::clamp(last + 1 - shift, begin, count);
    const auto add = [&](const std::vector<double>& from, std::vector<double>& to) {
      to.front() += factor * std::reduce(from.begin(), from.begin() + begin);
      if (begin < end) add_scaled(factor, &from[begin], end - begin, &to[begin + shift]);
      to.back() += factor * std::reduce(from.begin() + end, from.end());
    };
    add(masses, row.masses);
    add(weights, row.weights);
  }
};

double kick_of(const DecayLine& line) { return std::max(line.momentum / line.mass, kLeastKick); }

/// The greatest p / m of a product that gets `kick` in the frame of a parent with p / m = u.
double boosted(double kick, double u) { return kick * std::hypot(1.0, u) + u * std::hypot(1.0, kick); }

/// The products' energies are spread evenly between those of the forward and the backward ones.
/// `offset` takes their ln(p / m) over the step to a position.
void add_boosted(const DecayLine& line, double u, double offset, double step, Spread& spread) {
  constexpr double kWidestRange = 6;  // In ln p. Under 1e-5 of the products are slower still.
  static const Quadrature rule = gauss_legendre(3, 0, 1);
  const double kick = kick_of(line), most = boosted(kick, u);
  const double least = std::abs((kick - u) * (kick + u)) / most;
  const double range = std::min(std::log(most / least), kWidestRange);
  const int pieces = 1 + static_cast<int>(range / (2 * step));
  Quadrature products;
  double total = 0;
  for (int piece = 0; piece < pieces; ++piece) {
    for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
      const double p = most * std::exp(-range * (piece + rule.nodes[i]) / pieces);
      products.nodes.push_back(std::log(p) / step + offset);
      total += products.weights.emplace_back(rule.weights[i] * p * p / std::hypot(1.0, p));
    }
  }
  for (std::size_t i = 0; i < products.nodes.size(); ++i)
    spread.add(products.nodes[i], step, line.multiplicity * line.mass * products.weights[i] / total);
}

}  // namespace

TableClock::TableClock(const Background& background, double first_a, double shell_step)
    : step_(shell_step / kRowsPerShell),
      first_(kRowsPerShell * static_cast<int>(std::floor(std::log(first_a) / shell_step))),
      start_(background.at(std::exp(first_ * step_)).when()) {
  constexpr int kFutureRows = 3;
  std::vector<double> nodes{first_ * step_};
  for (int row = first_; row < kFutureRows; ++row) {
    auto& stages = stages_.emplace_back();
    for (int i = 0; i < kStages; ++i) stages[i] = background.at(std::exp((row + kPlaces[i]) * step_)).when();
    nodes.push_back((row + 1) * step_);
  }
  rows_ = Lagrange<6>(nodes);
}

Stencil<6> TableClock::between(double a) const {
  return rows_.value(std::max(std::log(a), rows_.nodes().front()));
}

ShellTable::ShellTable(Clock clock, double rate, double unit, std::vector<double> momenta,
                       std::vector<double> masses, std::vector<double> weights)
    : clock_(std::move(clock)), rate_(rate), unit_(unit), momenta_(std::move(momenta)) {
  evolve({std::move(masses), std::move(weights)}, nullptr);
}

ShellTable::ShellTable(Clock clock, double rate, const Background& background, std::size_t decay,
                       const DecayLine& line)
    : clock_(std::move(clock)),
      rate_(rate),
      unit_(kick_of(line)),
      sharpness_(background.decay_history(decay).sharpness()) {
  const double mass = background.initial_parent_density(decay) * line.multiplicity * line.mass;
  cold_births_ = [mass, history = background.decay_history(decay)](const CosmicTime& now) {
    return mass * history.births(now);
  };
  const int first = clock_->first() / kRowsPerShell;
  set_momenta(first - QuinticShares::kBefore, QuinticShares::kWidth + 1);
  const auto born_at = [&](double place) {
    Spread spread;
    spread.add(place / kRowsPerShell, clock_->shell_step(), 1);
    return spread;
  };
  std::vector<Spread> spreads;
  spreads.reserve(std::size_t{kRowsPerShell} * kStages);
  for (int i = 0; i < kRowsPerShell * kStages; ++i)
    spreads.push_back(born_at(std::floor(i / 3.0) + kPlaces[i % kStages]));
  Row start{std::vector<double>(lead_), std::vector<double>(lead_)};
  born_at(0).add_to(start, first_shell_ - first, mass * background.decayed_share(decay, clock_->start()));
  evolve(start, [&](int row, int stage, Row& births) {
    spreads[row % kRowsPerShell * kStages + stage].add_to(births, first_shell_ - first - row / kRowsPerShell,
                                                          cold_births_(clock_->stage(row, stage)));
  });
}

ShellTable::ShellTable(Clock clock, double rate,
                       const std::vector<std::shared_ptr<const ShellTable>>& parents, double branching,
                       const std::vector<DecayLine>& lines)
    : clock_(std::move(clock)), rate_(rate), unit_(0) {
  constexpr double kSlowest =
      4;  // In ln q: how far below the first births' greatest momentum the grid starts.
  const double step = clock_->shell_step();
  double fastest = 0;  // A parent's top shells lie ahead of its births.
  for (const auto& parent : parents) {
    sharpness_ = std::max(sharpness_, parent->sharpness_);
    const int ahead = parent->first_shell_ + parent->lead_ - clock_->first() / kRowsPerShell;
    for (const DecayLine& line : lines) {
      unit_ = std::max(unit_, boosted(kick_of(line), parent->unit_));
      fastest = std::max(fastest, boosted(kick_of(line), parent->unit_ * std::exp(ahead * step)));
    }
  }
  const int first = clock_->first() / kRowsPerShell, below = static_cast<int>(kSlowest / step);
  set_momenta(first - below,
              below + QuinticShares::kWidth + static_cast<int>(std::log(fastest / unit_) / step));

  // What a shell's decays give depends on its speed alone, and so on its age: [parent][stage][age].
  std::vector<std::vector<std::vector<Spread>>> spreads(
      parents.size(), std::vector<std::vector<Spread>>(kRowsPerShell * kStages));
  evolve({std::vector<double>(lead_), std::vector<double>(lead_)}, [&](int row, int stage, Row& births) {
    const double place = (row % kRowsPerShell + kPlaces[stage]) / kRowsPerShell;
    for (std::size_t n = 0; n < parents.size(); ++n) {
      const ShellTable& parent = *parents[n];
      const int newest = row / kRowsPerShell + parent.lead_;
      std::vector<Spread>& by_age = spreads[n][row % kRowsPerShell * kStages + stage];
      for (int age = static_cast<int>(by_age.size()); age <= newest; ++age) {
        const double u =
            parent.unit_ * std::exp((parent.first_shell_ - first + parent.lead_ - age - place) * step);
        Spread& spread = by_age.emplace_back();
        for (const DecayLine& line : lines)
          add_boosted(line, u, place - std::log(unit_) / step, step, spread);
      }
      const std::vector<double>& losses = parent.losses_[row][stage];
      for (std::size_t i = 0; i < losses.size(); ++i)
        by_age[newest - i].add_to(births, first_shell_ - first - row / kRowsPerShell, branching * losses[i]);
    }
  });
}

void ShellTable::set_momenta(int first_shell, int lead) {
  first_shell_ = first_shell;
  lead_ = lead;
  for (int i = 0; i < clock_->rows() / kRowsPerShell + lead; ++i)
    momenta_.push_back(std::exp((first_shell + i) * clock_->shell_step()));
}

void ShellTable::evolve(Row now, const Source& source) {
  const double step = clock_->step();
  double radiated = 0, forward = 0, lost = 0;
  const auto record = [&](double a) {
    Sums& sums = sums_.emplace_back(Sums{.radiated = radiated});
    for (std::size_t i = 0; i < now.masses.size(); ++i) {
      const double u = unit_ * momenta_[i];
      sums.mass += now.masses[i];
      sums.ageing += now.masses[i] * a / std::sqrt(a * a + u * u);
      sums.momentum += now.masses[i] * u;
    }
    weights_.push_back(now.weights);
  };
  record(clock_->start().a);
  ever_born_ = now.weights;
  ever_born_.resize(momenta_.size());
  std::array<Row, kStages> births;
  for (int row = 0; row + 1 < clock_->rows(); ++row) {
    const std::size_t count = source ? (row + 1) / kRowsPerShell + lead_ : momenta_.size();
    for (Row* list : {&births[0], &births[1], &births[2]})
      *list = {std::vector<double>(count), std::vector<double>(count)};
    now.masses.resize(count);
    now.weights.resize(count);
    auto& losses = losses_.emplace_back();
    for (int stage = 0; stage < kStages; ++stage) {
      if (source) source(row, stage, births[stage]);
      const double share = kRadau[2][stage] * step;
      add_scaled(share, births[stage].weights.data(), count, ever_born_.data());
      if (rate_ > 0) {
        losses[stage].resize(count);
        continue;
      }
      // Stable particles only gather.
      add_scaled(share, births[stage].masses.data(), count, now.masses.data());
      add_scaled(share, births[stage].weights.data(), count, now.weights.data());
    }
    for (std::size_t i = 0; rate_ > 0 && i < count; ++i) {
      const double u = unit_ * momenta_[i];
      Triple loss, squared_speed, born, tilted;
      for (int stage = 0; stage < kStages; ++stage) {
        const CosmicTime& then = clock_->stage(row, stage);
        const double inverse = 1 / std::sqrt(then.a * then.a + u * u);
        loss[stage] = step * rate_ / then.hubble * then.a * inverse;
        squared_speed[stage] = u * u * inverse * inverse;
        born[stage] = step * births[stage].masses[i];
      }
      const RadauStep advance(loss);
      const Triple masses = advance(now.masses[i], born);
      for (int stage = 0; stage < kStages; ++stage) {
        const CosmicTime& then = clock_->stage(row, stage);
        tilted[stage] = step * births[stage].weights[i] - loss[stage] * squared_speed[stage] * masses[stage];
        radiated += kRadau[2][stage] * step * rate_ / then.hubble * then.a * masses[stage];
        losses[stage][i] = loss[stage] * (1 / step) * masses[stage];
      }
      now.masses[i] = masses.back();
      now.weights[i] = advance(now.weights[i], tilted).back();
      if (source) continue;
      std::array<double, 6> multipoles;
      boosted_multipoles(std::sqrt(squared_speed[1]), std::hypot(1.0, u / clock_->stage(row, 1).a),
                         multipoles);
      lost += std::abs(u * loss[1] * masses[1]);
      forward += std::abs(u * loss[1] * masses[1]) * multipoles.back();
    }
    record(clock_->stage(row, kStages - 1).a);
  }
  forwardness_ = lost > 0 ? forward / lost : 0;
}

class ShellTable::View : public Shells {
 public:
  View(const ShellTable& table, double a) : table_(table) {
    const std::size_t end = table.weights_[table.clock_->between(a).first + 5].size();
    double total = 0, slower = 0;
    for (std::size_t i = 0; i < end; ++i) total += std::abs(table.ever_born_[i]);
    while (table.lead_ > 0 && first_ + kLeastShells < end &&
           (slower += std::abs(table.ever_born_[first_])) < kFirstShare * total) {
      ++first_;
    }
    momenta.assign(table.momenta_.begin() + first_, table.momenta_.begin() + end);
  }

  std::optional<Edge> at(const Medium& m, std::vector<double>& weights) const override {
    const Stencil<6> rows = table_.clock_->between(m.a);
    const std::size_t end = std::min(table_.weights_[rows.first + 5].size(), first_ + momenta.size());
    const double index =
        std::log(m.a) / table_.clock_->shell_step() - table_.first_shell_ - static_cast<double>(first_);
    if (end < first_ + kLeastShells || (table_.cold_births_ && index < 1)) return std::nullopt;
    weights.assign(end - first_, 0.0);
    for (int n = 0; n < 6; ++n) {
      const std::vector<double>& row = table_.weights_[rows.first + n];
      if (first_ < row.size())
        add_scaled(rows.weights[n], &row[first_], std::min(end, row.size()) - first_, weights.data());
    }
    return table_.cold_births_ ? Edge{index, table_.cold_births_(cosmic_time(m))} : Edge{};
  }

 private:
  static constexpr std::size_t kLeastShells = 4;

  const ShellTable& table_;
  std::size_t first_ = 0;
};

std::shared_ptr<const Shells> ShellTable::shells(double a) const { return std::make_shared<View>(*this, a); }

}  // namespace darkdecay
