// The moments of free-streaming particles at one time, as linear functions of a mode's past.
#pragma once

#include <algorithm>
#include <array>
#include <span>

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
  /// The packs of knots before `first_pack` have no weight.
  Response(int first_column, int end_column, int channels, std::size_t first_pack, std::size_t knots);

  static constexpr int kColumnGroup = 4;

  int first_column() const { return first_column_; }
  int columns() const { return columns_; }
  int channels() const { return channels_; }
  std::size_t first_pack() const { return first_pack_; }
  /// Those that it holds.
  std::size_t packs() const { return packs_; }

  /// The entries of one column and channel, laid out as a History from first_pack() on.
  Lanes* row(int column, int channel) { return &entries_[offset(column, channel)]; }
  const Lanes* row(int column, int channel) const { return &entries_[offset(column, channel)]; }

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

  /// The moment of a mode with that history, at columns that it holds. The flux lacks a factor k.
  template <class V = Lanes>
  DARKDECAY_INLINE double apply(const Column& column, int channel, const Lanes* history) const {
    const V* past = as<V>(history) + first_pack_ * History::kSources;
    const V* weights = as<V>(row(column.first, channel));
    const std::size_t length = packs_ * History::kSources, stride = channels_ * length;
    V sums[4] = {0.0, 0.0, 0.0, 0.0}, total = 0.0;
    for (std::size_t i = 0; i < length; i += History::kSources) {
#pragma GCC unroll 4
      for (int n = 0; n < 4; ++n)
        sums[n] = sums[n] + weights[n * stride + i] * past[i] + weights[n * stride + i + 1] * past[i + 1];
    }
#pragma GCC unroll 4
    for (int n = 0; n < 4; ++n) total += column.weights[n] * sums[n];
    return total.sum();
  }

  /// The entries of all channels that it holds from one column to just before another.
  std::span<const Lanes> entries(int first, int end) const {
    const auto place = [&](int column) { return &entries_[offset(std::max(column, first_column_), 0)]; };
    return {place(first), place(end)};
  }

  /// The weight of one source at one knot, likewise.
  double weight(const Column& column, int channel, History::Source source, std::size_t knot) const {
    if (knot / kLanes < first_pack_) return 0;
    double sum = 0;
    for (int n = 0; n < 4; ++n) {
      sum += column.weights[n] *
             row(column.first + n,
                 channel)[(knot / kLanes - first_pack_) * History::kSources + source][knot % kLanes];
    }
    return sum;
  }

 private:
  std::size_t offset(int column, int channel) const {
    return ((column - first_column_) * channels_ + channel) * packs_ * History::kSources;
  }

  int first_column_ = 0, columns_ = 0, channels_ = 0;
  std::size_t first_pack_ = 0, packs_ = 0;
  const KernelTable* kernels_ = nullptr;
  double inverse_first_k_ = 0;
  LaneBuffer entries_;
};

}  // namespace darkdecay
