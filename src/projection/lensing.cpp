// Only lensing's change to each correlation function is computed and transformed back, so that the
// errors of the quadrature scale with the change. Equations are those of Challinor and Lewis (2005).
#include "projection/lensing.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <numbers>
#include <optional>
#include <span>
#include <tuple>
#include <utility>

#include "numerics/memo.hpp"
#include "numerics/simd_math.hpp"
#include "projection/lensing_tails.hpp"
#include "projection/lensing_zones.hpp"
#include "projection/wigner.hpp"

namespace darkdecay {
namespace {

/// The correlation functions xi, xi_+, xi_- and xi_X.
enum Correlation : std::uint8_t { temperature, plus, minus, cross, kCorrelations };

/// The Wigner functions d_mn; "m" stands for a minus sign. The first are those of the correlations.
enum Family : std::uint8_t { d00, d22, d2m2, d20, d11, d1m1, d31, d3m1, d3m3, d4m4, kFamilies };
constexpr std::array<std::pair<int, int>, kFamilies> kIndices{
    {{0, 0}, {2, 2}, {2, -2}, {2, 0}, {1, 1}, {1, -1}, {3, 1}, {3, -1}, {3, -3}, {4, -4}}};

/// Polarisation is damped as exp(-(l (l + 1) - 4) sigma^2 / 4) a field. This is the part free of l.
constexpr std::array<double, kCorrelations> kSpinDamping{0, 2, 2, 1};

/// A lensed correlation function is a sum over l and over terms of
///   (2l + 1) / 4pi  C_l  exp(-x sigma^2 / 2)  C_gl,2^order  factor(x)  d^l_mn,   with x = l (l + 1).
struct Term {
  Correlation correlation;
  int order;
  Family family;
  double (*factor)(double x);
};

// The second order matters only at l of hundreds or more. There its factors are powers of x, and d_mn
// depends on m - n alone, so d2m2 serves for d_40 and d3m3 for d_4,-2.
constexpr std::array kTerms{
    Term{temperature, 0, d00, [](double) { return 1.0; }},
    Term{plus, 0, d22, [](double) { return 1.0; }},
    Term{minus, 0, d2m2, [](double) { return 1.0; }},
    Term{cross, 0, d20, [](double) { return 1.0; }},

    Term{temperature, 1, d1m1, [](double x) { return x / 2; }},
    Term{plus, 1, d31, [](double x) { return std::sqrt((x - 2) * (x - 6)) / 2; }},
    Term{minus, 1, d1m1, [](double x) { return (x - 2) / 4; }},
    Term{minus, 1, d3m3, [](double x) { return (x - 6) / 4; }},
    Term{cross, 1, d11, [](double x) { return std::sqrt(x * (x - 2)) / 4; }},
    Term{cross, 1, d3m1, [](double x) { return std::sqrt(x * (x - 6)) / 4; }},

    Term{temperature, 2, d00, [](double x) { return x * x / 16; }},
    Term{temperature, 2, d2m2, [](double x) { return x * x / 16; }},
    Term{plus, 2, d22, [](double x) { return x * x / 16; }},
    Term{plus, 2, d2m2, [](double x) { return x * x / 16; }},
    Term{minus, 2, d00, [](double x) { return x * x / 32; }},
    Term{minus, 2, d2m2, [](double x) { return x * x / 16; }},
    Term{minus, 2, d4m4, [](double x) { return x * x / 32; }},
    Term{cross, 2, d20, [](double x) { return 3 * x * x / 32; }},
    Term{cross, 2, d3m3, [](double x) { return x * x / 32; }},
};

double modes(int l) { return (2 * l + 1) * (std::numbers::inv_pi / 4); }
int last_multipole(const std::vector<double>& cl) { return static_cast<int>(cl.size()) - 1; }

/// Each correlation function's spectrum, which may be empty; and last the deflection's power.
constexpr int kDeflection = kCorrelations;
using Series = std::array<std::vector<double>, kCorrelations + 1>;
using Changes = std::array<std::vector<double>, kCorrelations>;

/// All that does not depend on the spectra.
struct Geometry {
  std::vector<AngularZone> zones;
  std::vector<WignerFamily> families;

  std::size_t size() const { return zones.front().filter.size(); }
};

/// A chain asks for the same one at every step, so the last few are kept.
std::shared_ptr<const Geometry> geometry_for(int l_max, int l_last, const Precision& precision,
                                             const Executor& executor) {
  constexpr std::size_t kKeptMultipoles = 30'000;  // 8 MB
  static const Memo<std::tuple<int, int, double, double>, Geometry> kept(kKeptMultipoles);
  return kept.get({l_max, l_last, precision.zone_widening, precision.lensing_l_step}, [&] {
    Geometry geometry{
        angular_zones(l_max, l_last, precision.zone_widening, precision.lensing_l_step, executor),
        std::vector<WignerFamily>(kFamilies)};
    int last_node = 0;
    for (const AngularZone& zone : geometry.zones) last_node = std::max(last_node, zone.nodes.back());
    executor.for_each(kFamilies, [&](std::size_t i) {
      geometry.families[i] = {kIndices[i].first, kIndices[i].second, last_node};
    });
    return geometry;
  });
}

/// Hands a series to a zone's nodes, with the weights of the interpolation between them.
std::vector<double> shares_of(const std::vector<double>& series, int l_last, const AngularZone& zone) {
  std::vector<double> shares(zone.nodes.size());
  for (int l = 2; l <= l_last;) {
    const std::size_t first = zone.stencils[l - 2].first;
    Lanes sum = Lanes::load(&shares[first]);
    for (; l <= l_last && zone.stencils[l - 2].first == first; ++l)
      sum += zone.filter[l] * modes(l) * series[l] * Lanes::load(zone.stencils[l - 2].weights.data());
    sum.store(&shares[first]);
  }
  return shares;
}

/// The sums over multipoles at one zone's angles.
class ZoneSums {
 public:
  ZoneSums(const AngularZone& zone, const Series& series, const std::vector<WignerFamily>& families)
      : zone_(zone), families_(families), nodes_(zone.nodes) {
    Series shares;
    std::array<std::size_t, kCorrelations + 1> counts{};
    for (std::size_t i = 0; i < series.size(); ++i) {
      const int l_last = std::min(last_multipole(series[i]), last_multipole(zone.filter));
      counts[i] = zone.reach(l_last);
      shares[i] = shares_of(series[i], l_last, zone);
    }
    spectrum_count_ = std::max({counts[temperature], counts[plus], zone.reach(zone.l_out)});
    coefficients_.resize(spectrum_count_);
    for (std::size_t j = 0; j < spectrum_count_; ++j) {
      const double x = nodes_[j] * (nodes_[j] + 1.0);
      std::array<double, kFamilies> scales;
      for (int family = 0; family < kFamilies; ++family) scales[family] = families[family].scale(nodes_[j]);
#pragma GCC unroll 32
      for (std::size_t i = 0; i < kTerms.size(); ++i)
        coefficients_[j][i] =
            shares[kTerms[i].correlation][j] * kTerms[i].factor(x) * scales[kTerms[i].family];
    }
    for (std::size_t j = 0; j < counts[kDeflection]; ++j) {
      const double share = shares[kDeflection][j];
      deflection_.push_back(
          {share * families[d11].scale(nodes_[j]), share * families[d1m1].scale(nodes_[j])});
    }
  }

  /// What one pack of the angles adds to the change of each spectrum, at the nodes.
  Changes changes(std::size_t pack, double variance, InstructionSet set) const {
    const std::size_t count = std::max(spectrum_count_, deflection_.size());
    const std::unique_ptr<Lanes[]> table(new Lanes[count * kFamilies]);
    for (std::size_t family = 0; family < kFamilies; family += 2) {
      WignerFamily::tabulate({&families_[family], &families_[family + 1]}, zone_.cosines[pack],
                             nodes_.first(family == d11 ? count : spectrum_count_), &table[family], kFamilies,
                             set);
    }
    Changes result;
    with_instruction_set(set, [&]<class Isa>(Isa) {
      using V = Doubles<Isa>;
      const V* d = as<V>(table.get());
      const std::array<V, kCorrelations> change = correlation_changes(d, variance);
      for (std::size_t c = 0; c < kCorrelations; ++c) {
        const V weighted = 2 * std::numbers::pi * V(zone_.weights[pack]) * change[c];
        result[c].resize(zone_.reach(zone_.l_out));
        for (std::size_t j = 0; j < result[c].size(); ++j)
          result[c][j] = (weighted * d[j * kFamilies + c]).sum();
      }
    });
    return result;
  }

  /// Adds a change at the nodes to that at each multipole.
  void add(Correlation correlation, std::vector<double> at_nodes, std::vector<double>& all) const {
    for (std::size_t j = 0; j < at_nodes.size(); ++j) at_nodes[j] *= families_[correlation].scale(nodes_[j]);
    for (int l = 2; l <= zone_.l_out; ++l)
      all[l] += zone_.stencils[l - 2].apply([&](std::size_t j) { return at_nodes[j]; });
  }

 private:
  /// `d` is [node][family].
  template <class V>
  DARKDECAY_INLINE std::array<V, kCorrelations> correlation_changes(const V* d, double variance) const {
    V c_gl = 0.0, c_gl2 = 0.0;
    for (std::size_t j = 0; j < deflection_.size(); ++j) {
      c_gl += deflection_[j][0] * d[j * kFamilies + d11];
      c_gl2 += deflection_[j][1] * d[j * kFamilies + d1m1];
    }
    const V sigma2 = variance - c_gl;
    std::array<V, kCorrelations> change{0.0, 0.0, 0.0, 0.0};
    for (std::size_t j = 0; j < spectrum_count_; ++j, d += kFamilies) {
      const V loss = expm1(-0.5 * nodes_[j] * (nodes_[j] + 1.0) * sigma2), damping = 1.0 + loss;
#pragma GCC unroll 4
      for (int c = 0; c < kCorrelations; ++c) {
        V orders[3] = {0.0, 0.0, 0.0};
#pragma GCC unroll 32
        for (std::size_t i = 0; i < kTerms.size(); ++i) {
          if (kTerms[i].correlation == c)
            orders[kTerms[i].order] += coefficients_[j][i] * d[kTerms[i].family];
        }
        change[c] += loss * orders[0] + damping * (kSpinDamping[c] * sigma2 * orders[0] +
                                                   c_gl2 * (orders[1] + c_gl2 * orders[2]));
      }
    }
    return change;
  }

  const AngularZone& zone_;
  const std::vector<WignerFamily>& families_;
  std::span<const int> nodes_;
  std::size_t spectrum_count_;  ///< Of the nodes at which any but the deflection's functions are needed.
  std::vector<std::array<double, kTerms.size()>> coefficients_;
  std::vector<std::array<double, 2>> deflection_;  ///< Those of C_gl and C_gl,2.
};

Series series_of(const AngularSpectra& unlensed) {
  AngularSpectra extended = with_damping_tails(unlensed);
  Series series{std::move(extended.tt), extended.ee, extended.ee, std::move(extended.te), unlensed.pp};
  for (std::size_t l = 0; l < std::min(unlensed.bb.size(), extended.ee.size()); ++l) {
    series[plus][l] += unlensed.bb[l];
    series[minus][l] -= unlensed.bb[l];
  }
  for (int l = 0; l <= last_multipole(unlensed.pp); ++l) series[kDeflection][l] *= l * (l + 1.0);
  return series;
}

/// The change to the spectrum of each correlation function; empty if there is no such spectrum.
Changes spectrum_changes(const AngularSpectra& unlensed, int l_max, const Precision& precision,
                         const Executor& executor) {
  const Series series = series_of(unlensed);
  int l_last = 0;
  for (const std::vector<double>& one : series) l_last = std::max(l_last, last_multipole(one));
  double variance = unresolved_deflection_variance(unlensed.pp);  // C_gl(0)
  for (int l = 2; l <= last_multipole(unlensed.pp); ++l) variance += modes(l) * series[kDeflection][l];

  const auto geometry = geometry_for(l_max, l_last, precision, executor);
  const std::vector<AngularZone>& zones = geometry->zones;
  std::vector<std::optional<ZoneSums>> sums(zones.size());
  executor.for_each(zones.size(),
                    [&](std::size_t z) { sums[z].emplace(zones[z], series, geometry->families); });

  std::vector<std::pair<std::size_t, std::size_t>> packs;
  for (std::size_t z = 0; z < zones.size(); ++z) {
    for (std::size_t pack = 0; pack < zones[z].cosines.size(); ++pack) packs.emplace_back(z, pack);
  }
  std::vector<Changes> parts(packs.size());
  executor.for_each(packs.size(), [&](std::size_t i) {
    parts[i] = sums[packs[i].first]->changes(packs[i].second, variance, executor.instruction_set());
  });

  Changes result;
  executor.for_each(kCorrelations, [&](std::size_t c) {
    if (series[c].empty()) return;
    result[c].resize(l_max + 1);
    for (std::size_t z = 0, i = 0; z < zones.size(); ++z) {
      std::vector<double> at_nodes(parts[i][c].size());
      for (; i < packs.size() && packs[i].first == z; ++i)
        std::ranges::transform(at_nodes, parts[i][c], at_nodes.begin(), std::plus());
      sums[z]->add(static_cast<Correlation>(c), std::move(at_nodes), result[c]);
    }
  });
  return result;
}

}  // namespace

AngularSpectra lens(const AngularSpectra& unlensed, int l_max, const Precision& precision,
                    const Executor& executor) {
  AngularSpectra lensed;
  if (unlensed.tt.empty() && unlensed.ee.empty()) return lensed;
  auto change = spectrum_changes(unlensed, l_max, precision, executor);
  lensed.tt = std::move(change[temperature]);
  lensed.te = std::move(change[cross]);
  for (std::size_t l = 0; l < lensed.tt.size(); ++l) lensed.tt[l] += unlensed.tt[l];
  for (std::size_t l = 0; l < lensed.te.size(); ++l) lensed.te[l] += unlensed.te[l];
  for (std::size_t l = 0; l < change[plus].size(); ++l) {
    lensed.ee.push_back(unlensed.ee[l] + (change[plus][l] + change[minus][l]) / 2);
    lensed.bb.push_back((l < unlensed.bb.size() ? unlensed.bb[l] : 0) +
                        (change[plus][l] - change[minus][l]) / 2);
  }
  return lensed;
}

}  // namespace darkdecay
