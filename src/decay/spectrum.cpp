// The quadrature is Gaussian in the root of p. On small scales the slowest products are the ones that
// still cluster, and the root puts more lines among them. A spectrum that spans decades takes a smaller
// power.
#include "decay/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <utility>

#include "darkdecay/errors.hpp"
#include "decay/kinematics.hpp"
#include "numerics/gauss_rule.hpp"
#include "numerics/message.hpp"

namespace darkdecay {
namespace {

// A table's energy may miss by this share of what the decay releases, for its finite steps, and by
// this share of the parent's mass, for the digits in the masses.
constexpr double kTableError = 1e-3, kMassError = 1e-5;

/// The fewest lines whose error, by Gauss's remainder, is small for a wave in sqrt(p) so short that a
/// broad spectrum needs about the most allowed.
int lines_needed(const OrthogonalPolynomials& polynomials, int most) {
  constexpr double kError = 1e-4;
  const double wavenumber = 2 * most / polynomials.centre.front();
  double remainder = 1;
  for (int n = 1; n < static_cast<int>(polynomials.spread.size()); ++n) {
    remainder *= std::pow(wavenumber * polynomials.spread[n - 1], 2) / (2 * n * (2 * n - 1));
    if (remainder < kError) return n;
  }
  return most;
}

/// Gauss's rule in a power of p. Both rules have the root of p for nodes.
class PowerRule {
 public:
  PowerRule(Quadrature measure, double power, int most)
      : power_(power), polynomials_(raised(std::move(measure), 2 * power), most) {}

  const OrthogonalPolynomials& polynomials() const { return polynomials_; }
  Quadrature rule(int nodes) const { return raised(polynomials_.gauss_rule(nodes), 0.5 / power_); }

 private:
  static Quadrature raised(Quadrature rule, double exponent) {
    if (exponent == 1) return rule;
    for (double& node : rule.nodes) node = std::pow(std::max(node, 0.0), exponent);
    return rule;
  }

  double power_;
  OrthogonalPolynomials polynomials_;
};

/// A model of the products' density contrast at a series of wavenumbers. That of one line depends on its
/// phase x = k chi, which goes as p: it rings, fading as x^(-3/2), up to the phase at which the solver tapers
/// it off.
std::vector<double> model_contrasts(const Quadrature& rule, double mean_momentum, double taper) {
  constexpr int kWavenumbers = 64;
  constexpr double kFirstPhase = 0.5, kRatio = 1.25;  // At the mean momentum. They span six decades.
  const double number = std::reduce(rule.weights.begin(), rule.weights.end());
  std::vector<double> contrasts(kWavenumbers);
  for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
    double x = kFirstPhase * rule.nodes[i] * rule.nodes[i] / mean_momentum;
    for (int n = 0; n < kWavenumbers && x < 2 * taper; ++n, x *= kRatio) {
      const double root = std::sqrt(1 + x * x), square = x * x / (taper * taper);
      contrasts[n] +=
          rule.weights[i] / number * std::cos(x) / (root * std::sqrt(root)) * std::exp(-square * square);
    }
  }
  return contrasts;
}

double mean_momentum(const Quadrature& measure) {
  double momentum = 0;
  for (std::size_t i = 0; i < measure.nodes.size(); ++i)
    momentum += measure.weights[i] * measure.nodes[i] * measure.nodes[i];
  return momentum / std::reduce(measure.weights.begin(), measure.weights.end());
}

/// The usual rule if it meets the tolerance; if not, the first that does with more lines or a smaller power.
Quadrature rule_for(const Quadrature& measure, const LineRule& limits) {
  const PowerRule usual(measure, 0.5, limits.usual);
  Quadrature best = usual.rule(lines_needed(usual.polynomials(), limits.usual));
  const double mean = mean_momentum(measure);
  if (mean == 0) return best;
  const std::vector<double> exact = model_contrasts(measure, mean, limits.taper);
  const auto error = [&](const Quadrature& rule) {
    const std::vector<double> contrasts = model_contrasts(rule, mean, limits.taper);
    double largest = std::abs(mean_momentum(rule) / mean - 1);
    for (std::size_t i = 0; i < exact.size(); ++i)
      largest = std::max(largest, std::abs(contrasts[i] - exact[i]));
    return largest;
  };
  double least = error(best);
  if (least <= limits.tolerance) return best;
  const std::array families{PowerRule(measure, 0.5, limits.most), PowerRule(measure, 0.25, limits.most),
                            PowerRule(measure, 0.1, limits.most)};
  for (int nodes = static_cast<int>(best.nodes.size()) - 1;
       nodes < limits.most && least > limits.tolerance;) {
    nodes = std::min(nodes + 1 + nodes / 10, limits.most);
    for (const PowerRule& family : families) {
      Quadrature rule = family.rule(nodes);
      if (const double miss = error(rule); miss < least && least > limits.tolerance) {
        least = miss;
        best = std::move(rule);
      }
    }
  }
  return best;
}

/// Adds one product's lines, from a fine rule whose nodes are the root of p.
void add_lines(std::vector<DecayLine>& lines, DecayLine product, const Quadrature& measure,
               const LineRule& limits) {
  if (product.mass == 0) {  // All move alike, so only their mean momentum matters.
    product.momentum = mean_momentum(measure);
    lines.push_back(product);
    return;
  }
  const Quadrature rule = rule_for(measure, limits);
  for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
    lines.push_back({product.product, product.mass, rule.nodes[i] * rule.nodes[i],
                     product.multiplicity * rule.weights[i]});
  }
}

/// Makes the energies add up to 1. Scaling masses and momenta together keeps every speed.
std::vector<DecayLine> normalised(std::vector<DecayLine> lines) {
  double energy = 0;
  for (const DecayLine& line : lines) energy += line.multiplicity * line.energy();
  for (DecayLine& line : lines) {
    line.mass /= energy;
    line.momentum /= energy;
  }
  return lines;
}

void check_table(const ProductSpectrum& s, std::size_t index) {
  const auto require = [&](bool condition, const char* what) {
    if (!condition) throw InputError(message("product ", index + 1, " needs ", what));
  };
  const auto sound = [](double x) { return x >= 0 && std::isfinite(x); };
  require(sound(s.mass), "a mass that is not negative");
  require(sound(s.multiplicity) && s.multiplicity > 0, "a positive multiplicity");
  require(!s.momenta.empty() && s.momenta.size() == s.dN_dp.size(),
          "a value of dN/dp for each of one or more momenta");
  require(
      std::all_of(s.momenta.begin(), s.momenta.end(), sound) &&
          std::adjacent_find(s.momenta.begin(), s.momenta.end(), std::greater_equal<>()) == s.momenta.end(),
      "momenta that increase and are not negative");
  require(std::all_of(s.dN_dp.begin(), s.dN_dp.end(), sound) &&
              *std::max_element(s.dN_dp.begin(), s.dN_dp.end()) > 0,
          "a dN/dp that is nowhere negative and somewhere positive");
}

Quadrature table_measure(const ProductSpectrum& s, int most) {
  if (s.momenta.size() == 1) return {{std::sqrt(s.momenta.front())}, {1}};
  // A short table gets rules that are exact for all the moments needed. A long one's steps are so
  // fine that three points each are as good.
  const int steps = static_cast<int>(s.momenta.size()) - 1;
  const Quadrature unit = gauss_legendre(std::clamp(20 * most / steps, 3, most + 2), 0, 1);
  const double peak = *std::max_element(s.dN_dp.begin(), s.dN_dp.end());
  Quadrature measure;
  for (int i = 0; i < steps; ++i) {
    const double from = std::sqrt(s.momenta[i]), to = std::sqrt(s.momenta[i + 1]);
    const double width = s.momenta[i + 1] - s.momenta[i];
    for (std::size_t j = 0; j < unit.nodes.size(); ++j) {
      const double root = from + (to - from) * unit.nodes[j];
      const double along = unit.nodes[j] * (root + from) / (to + from);  // In p.
      measure.nodes.push_back(root);
      measure.weights.push_back(unit.weights[j] * width * root / (to + from) *
                                (s.dN_dp[i] / peak * (1 - along) + s.dN_dp[i + 1] / peak * along));
    }
  }
  return measure;
}

double mean_energy(const Quadrature& measure, double mass) {
  double energy = 0;
  for (std::size_t i = 0; i < measure.nodes.size(); ++i) {
    energy += measure.weights[i] * std::hypot(mass, measure.nodes[i] * measure.nodes[i]);
  }
  return energy / std::reduce(measure.weights.begin(), measure.weights.end());
}

/// The Dalitz plot is uniform, so dN/dE = p sqrt(lambda(s, m2^2, m3^2)) / s, where s is the squared
/// mass of the other two. With sqrt(p) proportional to sin(angle), it is smooth at both ends.
Quadrature phase_space_measure(double mass, double second, double third, int most) {
  const double pair = second + third, highest = two_body_lines(mass, pair).front().momentum;
  if (highest == 0) return {{0}, {1}};
  Quadrature measure = gauss_legendre(8 * most + 64, 0, std::numbers::pi / 2);
  for (std::size_t i = 0; i < measure.nodes.size(); ++i) {
    const double sine = std::sin(measure.nodes[i]), cosine = std::cos(measure.nodes[i]);
    const double p = highest * sine * sine, energy = std::hypot(mass, p);
    // s - (m2 + m3)^2 = 2 (E_max - E), without cancellation.
    const double excess =
        2 * highest * cosine * cosine * (highest + p) / (std::hypot(mass, highest) + energy);
    const double pair_space = std::sqrt(excess * (excess + 4 * (second * third))) / (excess + pair * pair);
    measure.nodes[i] = std::sqrt(p);
    measure.weights[i] *= sine * cosine * p * p / energy * pair_space;
  }
  return measure;
}

}  // namespace

LineRule::LineRule(Accuracy accuracy) {
  const double standard = taper;
  taper = precision_for(accuracy).taper;
  usual = static_cast<int>(std::lround(usual * taper / standard));
  tolerance /= std::pow(taper / standard, 2);
}

std::vector<DecayLine> spectrum_lines(const std::vector<ProductSpectrum>& products, const LineRule& rule) {
  std::vector<Quadrature> measures;
  double energy = 0, released = 1;
  for (const ProductSpectrum& product : products) {
    check_table(product, measures.size());
    measures.push_back(table_measure(product, rule.most));
    energy += product.multiplicity * mean_energy(measures.back(), product.mass);
    released -= product.multiplicity * product.mass;
  }
  if (!(std::abs(1 - energy) <= kTableError * std::max(released, 0.0) + kMassError)) {
    throw InputError(message("the spectra do not conserve energy: the products carry ", energy,
                             " of the parent's mass, ", energy < 1 ? "a shortfall of " : "an excess of ",
                             std::abs(1 - energy)));
  }
  std::vector<DecayLine> lines;
  for (std::size_t i = 0; i < products.size(); ++i) {
    add_lines(lines, {static_cast<int>(i), products[i].mass, 0, products[i].multiplicity}, measures[i], rule);
  }
  return normalised(lines);
}

std::vector<DecayLine> three_body_lines(const std::array<double, 3>& masses, const LineRule& rule) {
  if (!(*std::min_element(masses.begin(), masses.end()) >= 0 &&
        masses[0] + masses[1] + masses[2] <= 1 + kMassRounding)) {
    throw InputError("the three masses must not be negative, and must add up to at most 1");
  }
  std::vector<DecayLine> lines;
  for (int i = 0; i < 3; ++i) {
    const Quadrature measure =
        phase_space_measure(masses[i], masses[(i + 1) % 3], masses[(i + 2) % 3], rule.usual);
    add_lines(lines, {.product = i, .mass = masses[i]}, measure, rule);
  }
  return normalised(lines);
}

}  // namespace darkdecay
