// The weight of each knot's sources in each moment, binned by the distance that the particles have
// travelled since. The distances do not depend on k, so one histogram serves every mode and every
// species: the response is its convolution in ln chi with the kernels.
#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "darkdecay/errors.hpp"
#include "numerics/lagrange.hpp"
#include "streaming/curved_kernels.hpp"
#include "streaming/response.hpp"

namespace darkdecay {

/// A range of bins, which starts empty.
struct BinRange {
  int begin = std::numeric_limits<int>::max(), end = 0;

  bool empty() const { return begin >= end; }
  void include(const BinRange& other) {
    begin = std::min(begin, other.begin);
    end = std::max(end, other.end);
  }
};

/// The histogram of one time in the past: kChannels weights a bin.
class DistanceProfile {
 public:
  explicit DistanceProfile(int bins) : bins_(bins), weights_(lane_packs(kChannels * (bins + 4))) {
    std::fill_n(weights_[0].data(), kChannels * (bins + 4), 0.0);
  }

  /// Spreads `weights` (the channels, twice over) on the four bins around `position` >= 1.
  template <class V>
  DARKDECAY_INLINE void add(double position, const V& weights) {
    const int bin = static_cast<int>(position);
    const std::array<double, 4> shares = cubic_b_splines(position - bin);
    add_at(weights_[0].data() + kChannels * bin, shares.data(), 1, Pair<V>(weights));
  }

  /// The same for each of `count` shells, whose weights are those factors times their moments. The positions
  /// fill whole packs.
  template <class V>
  DARKDECAY_INLINE void add(const double* positions, const double* factors, const Lanes* moments,
                            std::size_t count) {
    constexpr std::size_t kChunk = 8 * kLanes;
    constexpr double kRounder = 0x1.8p52;  // A sum with it has no fraction.
    // Neighbours touch the same bins, and would wait for each other's stores.
    constexpr std::size_t kStride = 4;
    double* const weights = weights_[0].data();
    for (std::size_t first = 0; first < count; first += kChunk) {
      const std::size_t size = std::min(kChunk, count - first);
      alignas(Lanes) double bins[kChunk], shares[4 * kChunk];
      for (std::size_t i = 0; i < size; i += kLanes) {
        const V position = V::load(positions + first + i), bin = (position - 0.5 + kRounder) - kRounder;
        const std::array<V, 4> four = cubic_b_splines(position - bin);
        bin.store(bins + i);
#pragma GCC unroll 4
        for (std::size_t n = 0; n < 4; ++n) four[n].store(shares + n * kChunk + i);
      }
      for (std::size_t start = 0; start < kStride; ++start) {
        for (std::size_t i = start; i < size; i += kStride) {
          add_at(weights + kChannels * static_cast<std::ptrdiff_t>(bins[i]), shares + i, kChunk,
                 factors[first + i] * Pair<V>(moments[first + i]));
        }
      }
    }
  }

  /// To be called with the extremes of the positions, before they are added.
  void cover(double lowest, double highest) {
    if (!(lowest >= 1 && highest + 3 <= bins_)) throw SolverError("a distance is outside its histogram");
    range_.include({static_cast<int>(lowest) - 1, static_cast<int>(highest) + 3});
  }
  const BinRange& range() const { return range_; }
  /// [bin][channel]
  const double* weights() const { return weights_[0].data(); }

  void clear() {
    double* const weights = weights_[0].data();
    if (!range_.empty()) std::fill(weights + kChannels * range_.begin, weights + kChannels * range_.end, 0.0);
    range_ = {};
  }

 private:
  /// Two bins. A register that held both would straddle earlier stores, and wait for them.
  template <class V>
  using Pair = Pack<double, std::min(sizeof(typename V::Register), kChannels * sizeof(double))>;

  /// To the bins from the one before `bin` on, by four shares that lie `stride` apart.
  template <class V>
  DARKDECAY_INLINE static void add_at(double* bin, const double* shares, std::size_t stride,
                                      const V& weights) {
    const V low = V::load(bin - kChannels) + V::halves(shares[0], shares[stride]) * weights;
    const V high = V::load(bin + kChannels) + V::halves(shares[2 * stride], shares[3 * stride]) * weights;
    low.store(bin - kChannels);
    high.store(bin + kChannels);
  }

  int bins_;
  LaneBuffer weights_;
  BinRange range_;
};

/// The weights of one pack of knots in each channel, over the bins that its particles have reached.
class BinnedWeights {
 public:
  const BinRange& range() const { return range_; }
  /// From the first bin of the range on.
  Lanes* row(int channel) const {
    return &values_[channel * (room_.end - room_.begin) + range_.begin - room_.begin];
  }

  /// Widens the range with zeros, among so many `bins` in all.
  template <class V>
  DARKDECAY_INLINE void cover(const BinRange& added, int channels, int bins) {
    if (range_.empty()) range_ = {added.begin, added.begin};
    if (added.begin < room_.begin) make_room(added.begin, channels, bins);
    const BinRange old = range_;
    range_.include(added);
    for (int channel = 0; channel < channels; ++channel) {
      V* const weights = as<V>(row(channel));
      for (int bin = range_.begin; bin < old.begin; ++bin) weights[bin - range_.begin] = 0.0;
      for (int bin = old.end; bin < range_.end; ++bin) weights[bin - range_.begin] = 0.0;
    }
  }

 private:
  void make_room(int begin, int channels, int bins);

  BinRange range_, room_;
  LaneBuffer values_;
};

class DistanceHistogram {
 public:
  /// What a weight multiplies: the rates delta_c' and eta' along the path, or delta_c at birth.
  enum Term : int { kPath, kBirth, kTerms };

  /// Bin i is at chi = exp((first_bin + i) step).
  DistanceHistogram(int first_bin, int bins, int channels, std::size_t knots)
      : first_bin_(first_bin),
        bins_(bins),
        channels_(channels),
        first_knot_(first_knot_of(lane_packs(knots), knots)),
        weights_(kTerms * lane_packs(knots)) {}

  /// The profile of one time, and the combination of the knots that its source is.
  struct Entry {
    DistanceProfile profile;
    std::size_t first_knot = 0;
    std::array<double, kKnotOrder + 2 * kLanes> padded_weights{};  ///< Between two packs of zeros.

    void set_source(double factor, const Stencil<kKnotOrder>& knots) {
      first_knot = knots.first;
#pragma GCC unroll 6
      for (int i = 0; i < kKnotOrder; ++i) padded_weights[kLanes + i] = factor * knots.weights[i];
    }
  };
  /// Neighbouring times share most of their bins and knots, so these many are added in one pass over them.
  static constexpr std::size_t kBatch = 4;
  std::array<Entry, kBatch> batch() const {
    return {{{DistanceProfile(bins_)},
             {DistanceProfile(bins_)},
             {DistanceProfile(bins_)},
             {DistanceProfile(bins_)}}};
  }

  /// Adds kBatch entries, and clears their profiles.
  template <class V>
  void add(Term term, std::span<Entry> entries) {
    std::size_t first_pack = packs(), end_pack = 0;
    for (const Entry& entry : entries) {
      if (entry.profile.range().empty()) continue;
      first_pack = std::min(first_pack, place_of(entry) / kLanes);
      end_pack = std::max(end_pack, lane_packs(place_of(entry) + kKnotOrder));
    }
    for (std::size_t pack = first_pack; pack < end_pack; ++pack) add_to_pack<V>(term, pack, entries);
    for (Entry& entry : entries) entry.profile.clear();
  }

  /// The packs of knots from the first that has any weight; at least one.
  std::size_t weighty_packs() const {
    const auto first = std::find_if(weights_.begin(), weights_.end() - 1,
                                    [](const BinnedWeights& weights) { return !weights.range().empty(); });
    return packs() - (first - weights_.begin()) / kTerms;
  }

  /// Up to this column, every distance is within the kernels' series.
  int last_series_column() const {
    int end = 0;
    for (const BinnedWeights& weights : weights_) end = std::max(end, weights.range().end);
    return -first_bin_ - end;
  }

  /// Fills all of `response`.
  void convolve(const KernelTable& kernels, const CurvedKernels& curved, InstructionSet set,
                Response& response) const;

 private:
  std::size_t packs() const { return weights_.size() / kTerms; }
  /// Of its first knot, among the lanes of the packs.
  std::size_t place_of(const Entry& entry) const { return entry.first_knot - first_knot_; }

  template <class V>
  void add_to_pack(Term term, std::size_t pack, std::span<const Entry> entries) {
    BinRange range;
    V spread[kBatch];
    const double* profiles[kBatch];
#pragma GCC unroll 4
    for (std::size_t n = 0; n < kBatch; ++n) {
      const Entry& entry = entries[n];
      const auto shift = static_cast<std::ptrdiff_t>((pack + 1) * kLanes - place_of(entry));
      if (shift > 0 && shift < kLanes + kKnotOrder) range.include(entry.profile.range());
      spread[n] = V::load(&entry.padded_weights[std::clamp<std::ptrdiff_t>(shift, 0, kLanes + kKnotOrder)]);
      profiles[n] = entry.profile.weights();
    }
    if (range.empty()) return;
    BinnedWeights& weights = weights_[pack * kTerms + term];
    weights.cover<V>(range, channels_, bins_);
    for (int channel = 0; channel < channels_; ++channel) {
      V* row = as<V>(weights.row(channel)) + (range.begin - weights.range().begin);
#pragma GCC unroll 2
      for (std::ptrdiff_t bin = range.begin; bin < range.end; ++bin, ++row) {
        V sum = *row;
#pragma GCC unroll 4
        for (std::size_t n = 0; n < kBatch; ++n) sum += profiles[n][kChannels * bin + channel] * spread[n];
        *row = sum;
      }
    }
  }

  template <class V>
  void convolve_row(const KernelTable& kernels, std::size_t pack, int channel, Response& response) const;

  template <class V>
  void add_curvature(const CurvedKernels& curved, std::size_t pack, int channel, Response& response) const;

  int first_bin_, bins_, channels_;
  std::ptrdiff_t first_knot_;
  std::vector<BinnedWeights> weights_;  ///< [pack][term]
};

}  // namespace darkdecay
