#include "methods/direct/distributions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <utility>

#include "medium/coefficients.hpp"
#include "numerics/quintic_shares.hpp"

namespace darkdecay {
namespace {

// Outside these momenta, in units of T, lies less than 1e-5 of any moment of a relic.
constexpr double kLowestThermalMomentum = 0.04, kHighestThermalMomentum = 22;
// Of any other relic, this share of the number is left out below, and of the energy above.
constexpr double kRelicTail = 3e-6;
// Earlier births are too few to count.
constexpr double kFirstShare = 1e-5;
// Past this many lifetimes no parent is left.
constexpr double kLastLifetimes = 22;
// A law with long tails may have made products by this scale factor. They make one shell.
constexpr double kFirstBirth = 1e-15;
constexpr int kEndOrder = 6;

/// For the nodes -2 to 3, the integral of each one's interpolating function from far below to t in [0, 1]:
/// the coefficient of each power of t.
constexpr auto kEndWeights = [] {
  constexpr std::array<double, kEndOrder> kAtZero{1429, 1522, 720, -82, 11, 0};  // Over 1440.
  std::array<std::array<double, kEndOrder>, kEndOrder + 1> powers{};
  for (int i = 0; i < kEndOrder; ++i) {
    std::array<double, kEndOrder> function{1};
    for (int j = 0; j < kEndOrder; ++j) {
      for (int n = kEndOrder - 1; j != i && n >= 0; --n)
        function[n] = ((n > 0 ? function[n - 1] : 0) - (j - 2) * function[n]) / (i - j);
    }
    powers[0][i] = kAtZero[i] / 1440;
    for (int n = 0; n < kEndOrder; ++n) powers[n + 1][i] = function[n] / (n + 1);
  }
  return powers;
}();

std::array<double, kEndOrder> end_weights(double t) {
  std::array<double, kEndOrder> weights = kEndWeights.back();
#pragma GCC unroll 6
  for (int n = kEndOrder - 1; n >= 0; --n) {
#pragma GCC unroll 6
    for (int i = 0; i < kEndOrder; ++i) weights[i] = weights[i] * t + kEndWeights[n][i];
  }
  return weights;
}

RelicShells fermi_dirac_shells(double step) {
  constexpr double kPi2 = std::numbers::pi * std::numbers::pi, kEnergyIntegral = 7 * kPi2 * kPi2 / 120;
  RelicShells shells;
  const int count = static_cast<int>(std::log(kHighestThermalMomentum / kLowestThermalMomentum) / step) + 1;
  for (int i = count - 1; i >= 0; --i) {
    const double q = kHighestThermalMomentum * std::exp(-i * step), occupation = 1 / (std::exp(q) + 1);
    shells.momenta.push_back(q);
    shells.numbers.push_back(step * q * q * q * occupation / kEnergyIntegral);
    shells.weights.push_back(step * q * q * q * occupation * q * (1 - occupation) / kEnergyIntegral);
  }
  return shells;
}

/// The step in ln q over the Fermi-Dirac one. A grid must pass every frequency of the distribution.
double relative_step(const Quadrature& particles) {
  constexpr double kUsualFrequency = 8;  // The last at which a Fermi-Dirac distribution has this amplitude:
  constexpr double kAmplitude = 3e-3;
  constexpr int kHighestFrequency = 80;
  const double number = std::reduce(particles.weights.begin(), particles.weights.end());
  int frequency = kHighestFrequency;
  for (; frequency > 2 * kUsualFrequency; frequency -= 2) {  // Shares need half the trapezoid rule's step.
    std::complex<double> sum;
    for (std::size_t i = 0; i < particles.nodes.size(); ++i)
      sum += particles.weights[i] * std::polar(1.0, frequency * std::log(particles.nodes[i]));
    if (std::abs(sum) > kAmplitude * number) break;
  }
  return kUsualFrequency / frequency;
}

/// By parts, the sum of -L f K over the particles is that of f (3 K + dK / dln q). So a table needs no slope.
RelicShells tabulated_shells(const Quadrature& particles, double step) {
  const double number = std::reduce(particles.weights.begin(), particles.weights.end());
  RelicShells shells;
  double number_below = 0, energy_below = 0, first = 0;
  for (std::size_t i = 0; i < particles.nodes.size() && energy_below < 1 - kRelicTail; ++i) {
    const double q = particles.nodes[i], weight = particles.weights[i];
    energy_below += weight * q;
    if ((number_below += weight) < kRelicTail * number) continue;
    if (shells.weights.empty()) first = std::log(q);
    const double position = std::max(std::log(q) - first, 0.0) / step;
    const auto below = static_cast<std::size_t>(position);
    const QuinticShares shares(position - std::floor(position));
    shells.weights.resize(std::max(shells.weights.size(), below + QuinticShares::kWidth));
    shells.numbers.resize(shells.weights.size());
    for (int n = 0; n < QuinticShares::kWidth; ++n) {
      shells.numbers[below + n] += weight * shares.value[n];
      shells.weights[below + n] += weight * (3 * shares.value[n] + shares.slope[n] / step);
    }
  }
  for (int i = 0; i < static_cast<int>(shells.weights.size()); ++i)
    shells.momenta.push_back(std::exp(first + (i - QuinticShares::kBefore) * step));
  return shells;
}

class RelicDistribution : public Distribution {
 public:
  explicit RelicDistribution(RelicShells shells)
      : shells_(std::make_shared<RelicShells>(std::move(shells))) {}
  std::shared_ptr<const Shells> shells(double /*a*/) const override { return shells_; }

 private:
  std::shared_ptr<const Shells> shells_;
};

/// The births at one node of the grid in ln a.
struct BirthNode {
  double a, lifetimes, births, sloped_births, decayed;
};

/// From just past today back to kFirstBirth, and a stencil further.
std::vector<BirthNode> birth_nodes(const Background& background, std::size_t decay, double step) {
  const DecayHistory& history = background.decay_history(decay);
  std::vector<BirthNode> nodes;
  for (int index = kEndOrder / 2; index * step > std::log(kFirstBirth) - (kEndOrder + 1) * step; --index) {
    const CosmicTime birth = background.at(std::exp(index * step)).when();
    nodes.push_back({birth.a, history.lifetimes(birth), history.births(birth), history.sloped_births(birth),
                     background.decayed_share(decay, birth)});
  }
  return nodes;
}

class BirthShells : public Shells {
 public:
  BirthShells(const Background& background, std::size_t decay, const std::vector<BirthNode>& nodes,
              double step, double a)
      : background_(background), decay_(decay), step_(step) {
    const double all = background.decayed_share(decay, background.at(a).when());
    for (std::vector<double>* values : {&momenta, &weights_, &sums_}) values->reserve(nodes.size() + 1);
    for (first_ = static_cast<int>(std::floor(std::log(a) / step)) + kEndOrder / 2;; --first_) {
      const BirthNode& node = nodes.at(kEndOrder / 2 - first_);
      if (node.lifetimes > kLastLifetimes && weights_.empty() && node.a > kFirstBirth) continue;
      momenta.push_back(node.a);
      weights_.push_back(step * node.sloped_births);
      if (weights_.size() < kEndOrder) continue;
      if (node.decayed <= kFirstShare * all) break;
      if (node.a > kFirstBirth) continue;
      weights_.back() += 3 * node.decayed - node.births - weights_.back() / 2;
      break;
    }
    std::reverse(momenta.begin(), momenta.end());
    std::reverse(weights_.begin(), weights_.end());
    for (const double weight : weights_) sums_.push_back(sums_.back() + weight);
  }

  std::optional<Edge> at(const Medium& m, std::vector<double>& weights) const override {
    Edge edge{.index = std::log(m.a) / step_ - first_};
    if (edge.index < 1) return std::nullopt;
    const double total = born_by(edge.index, weights);
    const DecayHistory& history = background_.decay_history(decay_);
    const CosmicTime now = cosmic_time(m);
    if (history.lifetimes(now) > kLastLifetimes) return edge;
    edge.birth = history.births(now);
    // This equals the birth rate. Taken from the sum rule, it makes cold products move exactly as CDM.
    edge.path = 3 * background_.decayed_share(decay_, now) - total;
    return edge;
  }

 private:
  /// The last few shells straddle that place, to end the rule at sixth order; their products are imagined to
  /// have been there already. Returns the sum of the weights.
  double born_by(double position, std::vector<double>& weights) const {
    const double below = std::floor(position);
    const int first_partial = static_cast<int>(below) - 2;
    const int count = std::clamp<int>(first_partial + kEndOrder, 0, weights_.size());
    weights.assign(weights_.begin(), weights_.begin() + count);
    if (first_partial >= count) return sums_[count];
    const auto end = end_weights(position - below);
    double sum = sums_[std::max(first_partial, 0)];
    for (int i = std::max(first_partial, 0); i < count; ++i) sum += weights[i] *= end[i - first_partial];
    return sum;
  }

  const Background& background_;
  std::size_t decay_;
  double step_;
  int first_ = 0;
  std::vector<double> weights_;
  std::vector<double> sums_{0};  ///< Of the weights before each.
};

class BirthDistribution : public Distribution {
 public:
  BirthDistribution(Background background, std::size_t decay, double step)
      : background_(std::move(background)),
        decay_(decay),
        step_(step / history().sharpness()),
        nodes_(birth_nodes(background_, decay, step_)) {}

  std::shared_ptr<const Shells> shells(double a) const override {
    return std::make_shared<BirthShells>(background_, decay_, nodes_, step_, a);
  }
  Births births(const Medium& m) const override {
    return {history().births(cosmic_time(m)), history().sloped_births(cosmic_time(m))};
  }
  bool has_ended(const Medium& m) const override {
    constexpr double kLastOfLaw = 12;  // A law's tail may be a long one.
    return history().lifetimes(cosmic_time(m)) > (history().is_exponential() ? kLastLifetimes : kLastOfLaw);
  }
  double sharpness() const override { return history().sharpness(); }

 private:
  const DecayHistory& history() const { return background_.decay_history(decay_); }

  Background background_;
  std::size_t decay_;
  double step_;
  std::vector<BirthNode> nodes_;
};

}  // namespace

double line_spacing(const std::vector<DecayLine>& lines, const DecayLine& line) {
  double nearest = 0;
  for (const DecayLine& other : lines) {
    const double gap = std::abs(std::log(other.momentum / line.momentum));
    if (other.product == line.product && gap > 0 && (nearest == 0 || gap < nearest)) nearest = gap;
  }
  return nearest;
}

RelicShells relic_shells(const ThermalRelic& relic, const Precision& precision) {
  const double step = precision.thermal_step;
  return relic.is_fermi_dirac()
             ? fermi_dirac_shells(step)
             : tabulated_shells(relic.particles(), step * relative_step(relic.particles()));
}

std::shared_ptr<const Distribution> relic_distribution(const ThermalRelic& relic,
                                                       const Precision& precision) {
  return std::make_shared<RelicDistribution>(relic_shells(relic, precision));
}

std::shared_ptr<const Distribution> birth_distribution(const Background& background, std::size_t decay,
                                                       const Precision& precision) {
  return std::make_shared<BirthDistribution>(background, decay, precision.birth_step);
}

}  // namespace darkdecay
