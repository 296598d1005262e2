// The moments of free-streaming particles at one time, as linear functions of a mode's past.
#pragma once

#include <algorithm>
#include <array>

#include "streaming/history.hpp"
#include "streaming/kernels.hpp"

namespace darkdecay {

/// The moments, in the order of Moments. A response holds the first few.
enum Channel : int { kDensity, kFlux, kShear, kPressure, kChannels };
inline constexpr std::array<int, kChannels> kChannelMultipole{0, 1, 2, 0};

/// Where a wavenumber lies among the columns, which are at k = exp(n step).
struct Column {
  Column(double k, double step);
  double k;
  int first;
  std::array<double, 4> weights;
};

/// The weight of each knot's sources in each moment, at each column.
class Response {
 public:
  Response() = default;
  /// The entries are left unset. The columns are widened to whole, aligned groups of kColumnGroup.
  /// Only the last `packs` of the knots have weight.
  Response(int first_column, int end_column, int channels, std::size_t packs, std::size_t knots);

  static constexpr int kColumnGroup = 4;

  int first_column() const { return first_column_; }
  int columns() const { return columns_; }
  int channels() const { return channels_; }
  std::size_t packs() const { return packs_; }
  std::size_t bytes() const { return sizeof(Lanes) * offset(first_column_ + columns_, 0); }

  /// The entries of one column and channel, as [pack of knots][source].
  Lanes* row(int column, int channel) { return &entries_[offset(column, channel)]; }
  const Lanes* row(int column, int channel) const { return &entries_[offset(column, channel)]; }

  /// One entry of a row. The knot must be in its packs.
  double& entry(Lanes* row, History::Source source, std::size_t knot) const {
    const std::size_t place = knot - first_knot_;
    return row[place / kLanes * History::kSources + source][place % kLanes];
  }

  /// Lets it serve the wavenumbers below its columns, if its first group holds only the kernels' series.
  void continue_down(const KernelTable& kernels, double step);

  /// The columns that it holds for that wavenumber and channel.
  DARKDECAY_INLINE Column held(const Column& column, int channel) const {
    if (column.first >= first_column_) return column;
    const int l = kChannelMultipole[channel];
    const double x = column.k * inverse_first_k_, x2 = x * x;
    Column series = column;
    series.first = first_column_;
#pragma GCC unroll 4
    for (int n = 0; n < 4; ++n) {
      const auto& terms = kernels_->series(l).continuation[n];
      series.weights[n] =
          (l % 2 == 0 ? 1 : x) * (terms[0] + x2 * (terms[1] + x2 * (terms[2] + x2 * terms[3])));
    }
    return series;
  }

  template <class V>
  struct Moment {
    V terms;                                     ///< It is their sum.
    std::array<double, History::kSources> last;  ///< The weights of the last knot's sources in it.
  };
  /// Of a mode with that history, at columns that it holds. The flux lacks a factor k.
  template <class V>
  DARKDECAY_INLINE Moment<V> apply(const Column& column, int channel, const History& history) const {
    const V* weights = as<V>(row(column.first, channel));
    const std::size_t stride = channels_ * packs_ * History::kSources;
    const V shares[4] = {column.weights[0], column.weights[1], column.weights[2], column.weights[3]};
    const double *cdm = history.sources[History::kCdm] + first_knot_,
                 *eta = history.sources[History::kEta] + first_knot_;
    const auto between_columns = [&](const V* first) __attribute__((always_inline)) {
      return shares[0] * first[0] + shares[1] * first[stride] + shares[2] * first[2 * stride] +
             shares[3] * first[3 * stride];
    };
    V of_cdm, of_eta, sum = 0.0;
    std::size_t knot = 0;
    do {
      of_cdm = between_columns(weights + History::kCdm);
      of_eta = between_columns(weights + History::kEta);
      sum = sum + of_cdm * V::load(cdm + knot) + of_eta * V::load(eta + knot);
      weights += History::kSources;
    } while ((knot += kLanes) < packs_ * kLanes);
    return {sum, {of_cdm.last(), of_eta.last()}};
  }

 private:
  std::size_t offset(int column, int channel) const {
    return ((column - first_column_) * channels_ + channel) * packs_ * History::kSources;
  }

  int first_column_ = 0, columns_ = 0, channels_ = 0;
  std::size_t packs_ = 0;
  std::ptrdiff_t first_knot_ = 0;
  const KernelTable* kernels_ = nullptr;
  double inverse_first_k_ = 0;
  LaneBuffer entries_;
};

}  // namespace darkdecay
