#include "projection/nonlinear_lensing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/simd_math.hpp"
#include "numerics/smooth_step.hpp"
#include "numerics/spline.hpp"

namespace darkdecay {
namespace {

/// Between these redshifts the correction fades. No fit rests on simulations past z = 10.
constexpr double kFadeFrom = 10, kFadeTo = 18;

template <class Value>
double fourth_difference(const Value& at, std::size_t i) {
  return at(i - 2) + at(i + 2) + 6 * at(i) - 4 * (at(i - 1) + at(i + 1));
}

/// Interpolation in ln(1 + z): a spline, plus that multiple of a ramp from a known kink which leaves the
/// spline the smoothest data. It is linear in the data.
class TimeWeights {
 public:
  TimeWeights(const std::vector<double>& redshifts, std::optional<double> kink)
      : kink_(kink ? std::log1p(*kink) : HUGE_VAL), slopes_(redshifts.size()) {
    const std::size_t count = redshifts.size();
    std::vector<double> nodes;
    std::vector<std::vector<double>> units(count, std::vector<double>(count));
    nodes.reserve(count);
    for (std::size_t i = 0; i < count; ++i) {
      ramps_.push_back(ramp(nodes.emplace_back(std::log1p(redshifts[i]))));
      units[i][i] = 1;
    }
    // A kink near an end is too weak in the differences to be measured, and fades out.
    double norm = std::pow(0.1 * nodes.back() / static_cast<double>(count), 2);
    for (std::size_t i = 2; kink && i + 2 < count; ++i) {
      const double bend = fourth_difference([&](std::size_t j) { return ramps_[j]; }, i);
      norm += bend * bend;
      for (std::size_t node = i - 2; node <= i + 2; ++node)
        slopes_[node] += bend * fourth_difference([&](std::size_t j) { return units[node][j]; }, i);
    }
    for (double& slope : slopes_) slope /= norm;
    splines_ = Spline::through(nodes, std::move(units));
  }

  /// Each node's weight at that redshift.
  std::vector<double> at(double z) const {
    const double place = std::log1p(z);
    std::vector<double> weights(splines_.size());
    double missed = ramp(place);
    for (std::size_t i = 0; i < weights.size(); ++i) missed -= ramps_[i] * (weights[i] = splines_[i](place));
    for (std::size_t i = 0; i < weights.size(); ++i) weights[i] += missed * slopes_[i];
    return weights;
  }

 private:
  double ramp(double place) const { return std::max(place - kink_, 0.0); }

  double kink_;
  std::vector<double> slopes_;  ///< Each node's weight in the ramp's multiple.
  std::vector<double> ramps_;
  std::vector<Spline> splines_;
};

/// One spacing of the redshifts, and how much it counts. A finer one fades in, so that results do not jump.
struct Spacing {
  TimeWeights weights;
  double share;
};

/// The weight at z of each of the finest spacing's `count` nodes, which include those of the others.
std::vector<double> blended_weights(std::span<const Spacing> spacings, std::size_t count, double z) {
  std::vector<double> blend(count);
  for (const Spacing& spacing : spacings) {
    const std::vector<double> weights = spacing.weights.at(z);
    const std::size_t stride = (count - 1) / (weights.size() - 1);
    for (std::size_t i = 0; i < weights.size(); ++i) blend[i * stride] += spacing.share * weights[i];
  }
  return blend;
}

std::vector<double> spaced_redshifts(std::size_t count) {
  std::vector<double> redshifts(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double u = i / (count - 1.0);  // Closer together late, where dark energy acts.
    redshifts[i] = std::expm1(std::log1p(kFadeTo) * u * (1 + 2 * u) / 3);
  }
  return redshifts;
}

/// The largest fourth difference in time of the corrections' logarithms, on the scales that lens most. It is
/// large if the spectrum is flat or cut off at the nonlinear scale, where the fit has cusps and fades.
double roughness(const std::vector<std::vector<double>>& rows, const std::vector<double>& redshifts,
                 std::span<const double> k) {
  constexpr double kFarLens = 0.15, kNearLens = 1;  // 1/Mpc: about L = 2000, at the horizon and close by.
  double largest = 0;
  for (std::size_t i = 2; i + 2 < rows.size(); ++i) {
    const double last_k = std::min(kNearLens, kFarLens / (1 - 1 / std::sqrt(1 + redshifts[i])));
    for (std::size_t mode = 0; mode < k.size() && k[mode] < last_k; ++mode) {
      const auto at = [&](std::size_t row) { return rows[row][mode]; };
      largest = std::max(largest, std::abs(fourth_difference(at, i)));
    }
  }
  return largest;
}

}  // namespace

std::vector<double> nonlinear_lensing_redshifts(const Precision& precision) {
  return spaced_redshifts(std::lround(precision.halofit_redshifts));
}

LensingCorrection nonlinear_lensing(const NonlinearModel& model, const SpectrumPoints& points,
                                    const Precision& precision, const Executor& executor) {
  constexpr int kMostHalvings = 4;
  constexpr double kHalvingFrom = 0.85;  // Of the roughness that is allowed.
  std::vector<double> redshifts = nonlinear_lensing_redshifts(precision);
  std::vector<std::vector<double>> rows(redshifts.size());
  const auto fill_empty_rows = [&] {
    executor.for_each(rows.size(), [&](std::size_t i) {
      if (!rows[i].empty()) return;
      rows[i] = model.boost(points, redshifts[i], Field::weyl, Ripple::omit);
      for (double& factor : rows[i]) factor = std::log(factor) / 2;
    });
  };
  fill_empty_rows();
  std::vector<Spacing> spacings;
  double unshared = 1;
  for (int halvings = 0;; ++halvings) {
    const double excess = roughness(rows, redshifts, points.k) / precision.halofit_roughness;
    const double finer_share = halvings < kMostHalvings ? smooth_step(excess, kHalvingFrom, 1) : 0;
    if (finer_share < 1)
      spacings.push_back({TimeWeights(redshifts, model.kink_redshift()), unshared * (1 - finer_share)});
    if (finer_share == 0) break;
    unshared *= finer_share;
    redshifts = spaced_redshifts(2 * redshifts.size() - 1);  // Every other one is as before.
    std::vector<std::vector<double>> finer(redshifts.size());
    for (std::size_t i = 0; i < rows.size(); ++i) finer[2 * i] = std::move(rows[i]);
    rows = std::move(finer);
    fill_empty_rows();
  }
  for (std::vector<double>& row : rows) row.resize(lane_packs(row.size()) * kLanes);
  return
      [rows = std::move(rows), spacings = std::move(spacings), set = executor.instruction_set()](double z) {
        std::vector<double> factors(rows.front().size());
        const std::vector<double> shares = blended_weights(spacings, rows.size(), std::min(z, kFadeTo));
        const double fade = 1 - smooth_step(z, kFadeFrom, kFadeTo);
        with_instruction_set(set, [&]<class Isa>(Isa) {
          using V = Doubles<Isa>;
          for (std::size_t i = 0; i < factors.size(); i += kLanes) {
            V sum = 0.0;
            for (std::size_t node = 0; node < rows.size(); ++node)
              sum += shares[node] * V::load(&rows[node][i]);
            exp(fade * sum).store(&factors[i]);
          }
        });
        return factors;
      };
}

}  // namespace darkdecay
