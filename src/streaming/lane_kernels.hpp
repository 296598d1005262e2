// The sum over one time's distances, for all wavenumbers. Particles that decay on their way need it: their
// kernel is a product, whose factors cannot share one histogram.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

#include "streaming/distance_histogram.hpp"
#include "streaming/paths.hpp"

namespace darkdecay {

/// Replaces values at even steps by the coefficients of the cubic B-splines through them (Unser 1999).
/// `count` values lie `stride` apart. The ends are taken to go on level, which is forgotten by 0.27 a step.
template <class V>
DARKDECAY_INLINE void fit_b_splines(V* values, std::size_t count, std::size_t stride = 1) {
  constexpr double kPole = 1.7320508075688772 - 2, kLevel = 1 / (1 - kPole);
  values[0] *= kLevel;
  for (std::size_t i = 1; i < count; ++i) values[i * stride] += kPole * values[(i - 1) * stride];
  V sum = values[(count - 1) * stride] * kLevel;
  for (std::size_t i = count; i-- > 0;) {
    sum = values[i * stride] + kPole * sum;
    values[i * stride] = (-6 * kPole) * sum;
  }
}

/// Like DistanceProfile, with any eight weights a bin.
class LaneProfile {
 public:
  explicit LaneProfile(int bins) : weights_(bins + 4, 0.0) {}

  template <class V>
  DARKDECAY_INLINE void add(double position, const V& weights) {
    const int bin = static_cast<int>(position);
    const std::array<double, 4> splines = cubic_b_splines(position - bin);
    for (int i = 0; i < 4; ++i) as<V>(weights_.data())[bin - 1 + i] += splines[i] * weights;
  }
  template <class V>
  DARKDECAY_INLINE void add(const double* positions, const double* factors, const Lanes* moments,
                            std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) add(positions[i], factors[i] * V(moments[i]));
  }
  template <class V>
  DARKDECAY_INLINE void add_profile(const LaneProfile& other, double factor) {
    const BinRange range = other.range_;
    range_.include(range);
    V* to = as<V>(weights_.data());
    const V* from = as<V>(other.weights());
    for (int bin = range.begin; bin < range.end; ++bin) to[bin] += factor * from[bin];
  }
  void cover(double lowest, double highest) {
    if (!(lowest >= 1 && highest + 7 <= static_cast<double>(weights_.size())))
      throw SolverError("a distance is outside its histogram");
    range_.include({static_cast<int>(lowest) - 1, static_cast<int>(highest) + 3});
  }
  void clear() {
    if (range_.begin < range_.end) std::fill(&weights_[range_.begin], &weights_[range_.end], Lanes(0.0));
    range_ = {};
  }
  const BinRange& range() const { return range_; }
  const Lanes* weights() const { return weights_.data(); }

 private:
  std::vector<Lanes> weights_;
  BinRange range_;
};

/// The wavenumbers exp(n step) at which values are found, to be made into a Response.
struct ColumnRange {
  /// Fitting B-splines needs this many more on either side.
  static constexpr int kMargin = 10;

  ColumnRange(const Paths& paths, WavenumberRange range)
      : first(paths.column(range.lowest).first - Response::kColumnGroup - kMargin),
        count(paths.column(range.highest).first + 4 + Response::kColumnGroup + kMargin - first) {}

  /// Without those before the column with that index.
  ColumnRange from(int index) const {
    ColumnRange rest = *this;
    rest.first += index;
    rest.count -= index;
    return rest;
  }

  int first, count;
};

/// Eight tapered kernels, as functions of x = k chi.
class LaneKernels {
 public:
  LaneKernels(const Paths& paths, const std::function<Lanes(double x)>& kernels)
      : first_bin_(paths.first_bin()),
        lowest_(static_cast<int>(std::floor(std::log(kSeriesEnd) / paths.step()))) {
    constexpr int kMargin = 24;
    constexpr double kTaperReach = 1.63;  // There the taper is 1e-8.
    const double step = paths.step(), end = std::exp(lowest_ * step);
    const int highest =
        static_cast<int>(std::ceil(std::log(kTaperReach * paths.precision().taper) / step)) + 4;
    for (int n = lowest_ - kMargin; n <= highest; ++n) entries_.push_back(kernels(std::exp(n * step)));
    fit_b_splines(entries_.data(), entries_.size());
    entries_.erase(entries_.begin(), entries_.begin() + kMargin);
    // The cubic in x / end through four even points.
    const Lanes f0 = kernels(0), f1 = kernels(end / 3), f2 = kernels(2 * end / 3), f3 = kernels(end);
    series_ = {f0, -5.5 * f0 + 9.0 * f1 - 4.5 * f2 + f3, 9.0 * f0 - 22.5 * f1 + 18.0 * f2 - 4.5 * f3,
               4.5 * (f3 - f0) + 13.5 * (f1 - f2)};
    for (int power = 0; power < kTerms; ++power) {
      series_[power] *= 3 / (2 + std::cosh(power * step));
      factors_[power] = std::exp(-power * step);
    }
  }

  /// Calls use(index, the sum of the weights times the kernels) for the columns, from the last, but not for
  /// those at which the taper leaves nothing.
  template <class V, class Use>
  DARKDECAY_INLINE void sum(const LaneProfile& profile, const ColumnRange& columns, Use use) const {
    const auto [begin, end] = profile.range();
    if (begin >= end) return;
    const V *bins = as<V>(profile.weights()), *entries = as<V>(entries_.data());
    V powers[kTerms] = {0.0, 0.0, 0.0, 0.0};  // Of the bins below `folded`, with x = 1 there.
    int folded = begin;
    for (int index = columns.count - 1; index >= 0; --index) {
      const int first = lowest_ - first_bin_ - columns.first - index;  // The bin of the first entry.
      const int last = std::min(end, first + static_cast<int>(entries_.size()));
      if (last <= begin) continue;
      for (; folded < first; ++folded) {
        const V bin = folded < end ? bins[folded] : V(0.0);
#pragma GCC unroll 4
        for (int power = 0; power < kTerms; ++power) powers[power] = (powers[power] + bin) * factors_[power];
      }
      V even = V(series_[0]) * powers[0] + V(series_[2]) * powers[2];
      V odd = V(series_[1]) * powers[1] + V(series_[3]) * powers[3];
      int bin = folded;
      for (; bin + 1 < last; bin += 2) {
        even += entries[bin - first] * bins[bin];
        odd += entries[bin + 1 - first] * bins[bin + 1];
      }
      if (bin < last) even += entries[bin - first] * bins[bin];
      use(index, even + odd);
    }
  }

 private:
  static constexpr double kSeriesEnd = 0.15;  // Below it a cubic gives the kernels to 1e-7.
  static constexpr int kTerms = 4;

  int first_bin_, lowest_;
  std::vector<Lanes> entries_;
  std::array<Lanes, kTerms> series_;
  std::array<double, kTerms> factors_;
};

/// The weights of a Response as plain values at the columns, with the channels of delta_c and then of eta.
class ResponseValues {
 public:
  ResponseValues(const ColumnRange& columns, std::size_t knots)
      : columns_(columns), knots_(knots), values_(columns.count * knots, 0.0) {}

  Lanes* at(int index) { return &values_[index * knots_]; }

  /// Columns that continue_down() reads.
  static constexpr int kAnchorSpan = 8;
  /// Sets the columns before that index from those after it, where all paths are far shorter than a wave. The
  /// channels of even l are polynomials in k^2 there, and the flux is k times one.
  template <class V>
  void continue_down(int index, double step) {
    const auto k_at = [&](int column) { return std::exp((column - index) * step); };
    const std::array anchors{index, index + kAnchorSpan / 2, index + kAnchorSpan};
    for (int column = 0; column < index; ++column) {
      const double k = k_at(column);
      for (const int anchor : anchors) {
        Lanes weight = 1.0;
        weight[kFlux] = weight[kChannels + kFlux] = k / k_at(anchor);
        for (const int other : anchors) {
          const double node = std::pow(k_at(other), 2);
          if (other != anchor) weight *= (k * k - node) / (std::pow(k_at(anchor), 2) - node);
        }
        for (std::size_t knot = 0; knot < knots_; ++knot)
          as<V>(at(column))[knot] += V(weight) * V(at(anchor)[knot]);
      }
    }
  }

  /// Uses up the values.
  template <class V>
  void add_to(Response& response) {
    for (std::size_t knot = 0; knot < knots_; ++knot)
      fit_b_splines(as<V>(&values_[knot]), columns_.count, knots_);
    for (int column = response.first_column(); column < response.first_column() + response.columns();
         ++column) {
      const Lanes* values = at(column - columns_.first);
      for (int channel = 0; channel < response.channels(); ++channel) {
        Lanes* row = response.row(column, channel);
        for (std::size_t knot = 0; knot < knots_; ++knot) {
          response.entry(row, History::kCdm, knot) += values[knot][channel];
          response.entry(row, History::kEta, knot) += values[knot][kChannels + channel];
        }
      }
    }
  }

 private:
  ColumnRange columns_;
  std::size_t knots_;
  std::vector<Lanes> values_;
};

/// Where a distance falls among the bins.
inline double bin_position(const Paths& paths, double distance) {
  const double least = std::exp((paths.first_bin() + 2) * paths.step());
  return std::log(std::hypot(distance, least)) / paths.step() - paths.first_bin();
}

}  // namespace darkdecay
