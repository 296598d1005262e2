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

#include "numerics/lane_buffer.hpp"
#include "numerics/memo.hpp"
#include "numerics/simd_math.hpp"
#include "projection/lensing_tails.hpp"
#include "projection/lensing_zones.hpp"

namespace darkdecay {
namespace {

/// The correlation functions xi, xi_+, xi_- and xi_X. Their Wigner functions are the first four families.
enum Correlation : std::uint8_t { temperature, plus, minus, cross, kCorrelations };

/// Polarisation is damped as exp(-(l (l + 1) - 4) sigma^2 / 4) a field. This is the part free of l.
constexpr std::array<double, kCorrelations> kSpinDamping{0, 2, 2, 1};

/// A lensed correlation function is a sum over l and over terms of
///   (2l + 1) / 4pi  C_l  exp(-x sigma^2 / 2)  C_gl,2^order  factor(x)  d^l_mn,   with x = l (l + 1).
struct Term {
  Correlation correlation;
  int order;
  WignerFamily family;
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

/// Each correlation function's spectrum, which may be empty; and last the deflection's power. All are times
/// the modes.
constexpr int kDeflection = kCorrelations;
using Series = std::array<std::vector<double>, kCorrelations + 1>;
using Changes = std::array<std::vector<double>, kCorrelations>;

/// All that does not depend on the spectra.
struct Geometry {
  std::vector<AngularZone> zones;

  std::size_t size() const { return zones.front().filter.size(); }
};

/// A chain asks for the same one at every step, so the last few are kept.
std::shared_ptr<const Geometry> geometry_for(int l_max, int l_last, const Precision& precision,
                                             const Executor& executor) {
  constexpr std::size_t kKeptMultipoles = 100'000;  // 4 MB
  static const Memo<std::tuple<int, int, double, double>, Geometry> kept(kKeptMultipoles);
  return kept.get({l_max, l_last, precision.zone_widening, precision.lensing_l_step}, [&] {
    return Geometry{
        angular_zones(l_max, l_last, precision.zone_widening, precision.lensing_l_step, executor)};
  });
}

/// The sums over multipoles at one zone's angles.
class ZoneSums {
 public:
  ZoneSums(const AngularZone& zone, const Series& series, InstructionSet set)
      : zone_(zone), nodes_(zone.multipoles.nodes()) {
    Series shares;
    std::array<std::size_t, kCorrelations + 1> counts{};
    for (std::size_t i = 0; i < series.size(); ++i) {
      counts[i] = zone.multipoles.reach(std::min(last_multipole(series[i]), last_multipole(zone.filter)));
      shares[i] = zone.multipoles.shares_of(series[i], zone.filter, set);
    }
    spectrum_count_ = std::max({counts[temperature], counts[plus], zone.multipoles.reach(zone.l_out)});
    coefficients_.resize(spectrum_count_);
    for (std::size_t j = 0; j < spectrum_count_; ++j) {
      const double x = nodes_[j] * (nodes_[j] + 1.0);
#pragma GCC unroll 32
      for (std::size_t i = 0; i < kTerms.size(); ++i)
        coefficients_[j][i] = shares[kTerms[i].correlation][j] * kTerms[i].factor(x);
    }
    deflection_ = std::move(shares[kDeflection]);
    deflection_.resize(counts[kDeflection]);
  }

  /// What one pack of the angles adds to the change of each spectrum, at the nodes.
  Changes changes(std::size_t pack, double variance, InstructionSet set) const {
    const std::size_t count = std::max(spectrum_count_, deflection_.size());
    const LaneBuffer table(count * kWignerFamilies);
    zone_.wigner.tabulate(zone_.cosines[pack], count, &table[0], set);
    Changes result;
    with_instruction_set(set, [&]<class Isa>(Isa) {
      using V = Doubles<Isa>;
      const V* d = as<V>(&table[0]);
      const std::array<V, kCorrelations> change = correlation_changes(d, variance);
      for (std::size_t c = 0; c < kCorrelations; ++c) {
        const V weighted = 2 * std::numbers::pi * V(zone_.weights[pack]) * change[c];
        result[c].resize(zone_.multipoles.reach(zone_.l_out));
        for (std::size_t j = 0; j < result[c].size(); ++j)
          result[c][j] = (weighted * d[j * kWignerFamilies + c]).sum();
      }
    });
    return result;
  }

 private:
  /// `d` is [node][family].
  template <class V>
  DARKDECAY_INLINE std::array<V, kCorrelations> correlation_changes(const V* d, double variance) const {
    V c_gl = 0.0, c_gl2 = 0.0;
    for (std::size_t j = 0; j < deflection_.size(); ++j) {
      c_gl += deflection_[j] * d[j * kWignerFamilies + d11];
      c_gl2 += deflection_[j] * d[j * kWignerFamilies + d1m1];
    }
    const V sigma2 = variance - c_gl;
    std::array<V, kCorrelations> change{0.0, 0.0, 0.0, 0.0};
    for (std::size_t j = 0; j < spectrum_count_; ++j, d += kWignerFamilies) {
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
  std::span<const int> nodes_;
  std::size_t spectrum_count_;  ///< Of the nodes at which any but the deflection's functions are needed.
  std::vector<std::array<double, kTerms.size()>> coefficients_;
  std::vector<double> deflection_;
};

Series series_of(const AngularSpectra& unlensed) {
  AngularSpectra extended = with_damping_tails(unlensed);
  Series series{std::move(extended.tt), extended.ee, extended.ee, std::move(extended.te), unlensed.pp};
  for (std::size_t l = 0; l < std::min(unlensed.bb.size(), extended.ee.size()); ++l) {
    series[plus][l] += unlensed.bb[l];
    series[minus][l] -= unlensed.bb[l];
  }
  for (int l = 0; l <= last_multipole(unlensed.pp); ++l) series[kDeflection][l] *= l * (l + 1.0);
  for (std::vector<double>& one : series) {
    for (int l = 0; l <= last_multipole(one); ++l) one[l] *= modes(l);
  }
  return series;
}

/// The change to the spectrum of each correlation function; empty if there is no such spectrum.
Changes spectrum_changes(const AngularSpectra& unlensed, int l_max, const Precision& precision,
                         const Executor& executor) {
  const Series series = series_of(unlensed);
  int l_last = 0;
  for (const std::vector<double>& one : series) l_last = std::max(l_last, last_multipole(one));
  double variance = unresolved_deflection_variance(unlensed.pp);  // C_gl(0)
  for (int l = 2; l <= last_multipole(unlensed.pp); ++l) variance += series[kDeflection][l];

  const auto geometry = geometry_for(l_max, l_last, precision, executor);
  const std::vector<AngularZone>& zones = geometry->zones;
  std::vector<std::optional<ZoneSums>> sums(zones.size());
  executor.for_each(zones.size(),
                    [&](std::size_t z) { sums[z].emplace(zones[z], series, executor.instruction_set()); });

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
      zones[z].multipoles.add(at_nodes, std::span(result[c]).first(zones[z].l_out + 1),
                              executor.instruction_set());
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
