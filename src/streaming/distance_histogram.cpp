#include "streaming/distance_histogram.hpp"

namespace darkdecay {
namespace {

/// One term's bins. Those with k chi < 1 meet the kernels' power series, so they are folded into one sum
/// for each power as the columns move to lower k.
template <class V>
struct Row {
  DARKDECAY_INLINE Row(const BinnedWeights& weights, int channel)
      : bins(weights.range().empty() ? nullptr : as<V>(weights.row(channel))), range(weights.range()) {}

  const V* bins;  ///< From the first of the range.
  BinRange range;
  int folded = range.begin;  ///< The bins below this one are in the sums, with x = 1 at the last of them.
  V sums[KernelTable::kSeriesTerms] = {0.0, 0.0, 0.0, 0.0};

  DARKDECAY_INLINE bool has_sums() const { return folded > range.begin; }

  DARKDECAY_INLINE void fold_below(int end, const KernelTable::Series& series) {
    if (folded >= end) return;
    V total[KernelTable::kSeriesTerms] = {sums[0], sums[1], sums[2], sums[3]};
    for (const int last = std::min(end, range.end); folded < last; ++folded) {
#pragma GCC unroll 4
      for (int term = 0; term < KernelTable::kSeriesTerms; ++term)
        total[term] = total[term] * series.factors[term] + bins[folded - range.begin];
    }
    for (; folded < end; ++folded) {
#pragma GCC unroll 4
      for (int term = 0; term < KernelTable::kSeriesTerms; ++term) total[term] *= series.factors[term];
    }
#pragma GCC unroll 4
    for (int term = 0; term < KernelTable::kSeriesTerms; ++term) sums[term] = total[term];
  }
};

}  // namespace

// Distances grow on the way back, but for those of the earliest births. So the room seldom has to move.
void BinnedWeights::make_room(int begin, int channels, int bins) {
  constexpr int kSpareBins = 12;
  BinnedWeights wider;
  wider.range_ = range_;
  wider.room_ = {std::max(begin - kSpareBins, 0), bins};
  wider.values_ = LaneBuffer(static_cast<std::size_t>(channels) * (bins - wider.room_.begin));
  for (int channel = 0; channel < channels && !range_.empty(); ++channel)
    std::copy_n(row(channel), range_.end - range_.begin, wider.row(channel));
  *this = std::move(wider);
}

template <class V>
void DistanceHistogram::convolve_row(const KernelTable& kernels, std::size_t pack, int channel,
                                     Response& response) const {
  constexpr int kGroup = Response::kColumnGroup, kColumns = kGroup / V::kParts;  // Eight registers of sums.
  static_assert(kGroup <= KernelTable::kPadding);
  const int l = kChannelMultipole[channel];
  const KernelTable::Series& series = kernels.series(l);
  Row<V> path(weights_[pack * kTerms + kPath], channel);
  Row<V> birth(weights_[pack * kTerms + kBirth], channel);
  V* const first_out = as<V>(response.row(response.first_column(), channel)) +
                       (pack + response.packs() - packs()) * History::kSources;
  const std::size_t stride = response.channels() * response.packs() * History::kSources;
  const int first_column = response.first_column() + first_bin_, highest = kernels.highest();

  for (int index = response.columns() - kColumns; index >= 0; index -= kColumns) {
    const int below_top = kGroup - 1 - index % kGroup, first_entry = first_column + index;
    const int series_end = -first_entry - below_top, reach = highest - first_entry + 1;
    path.fold_below(series_end, series);
    birth.fold_below(series_end, series);
    V cdm[kColumns], eta[kColumns];
#pragma GCC unroll 4
    for (int n = 0; n < kColumns; ++n) cdm[n] = eta[n] = 0.0;
    if (path.has_sums()) {
#pragma GCC unroll 4
      for (int term = 0; term < KernelTable::kSeriesTerms; ++term) {
#pragma GCC unroll 4
        for (int n = 0; n < kColumns; ++n) {
          cdm[n] += series.terms[below_top - n][term].cdm * path.sums[term];
          eta[n] += series.terms[below_top - n][term].eta * path.sums[term];
        }
      }
    }
    if (birth.has_sums()) {
#pragma GCC unroll 4
      for (int term = 0; term < KernelTable::kSeriesTerms; ++term) {
#pragma GCC unroll 4
        for (int n = 0; n < kColumns; ++n)
          cdm[n] += series.terms[below_top - n][term].birth * birth.sums[term];
      }
    }
    const auto for_each_bin = [&](const Row<V>& row, const auto& add) __attribute__((always_inline)) {
      const int end = std::min(row.range.end, reach);
      if (row.folded >= end) return;
      const KernelTable::Entry* kernel = kernels.at(l, first_entry + row.folded);
#pragma GCC unroll 4
      for (const V *bin = row.bins + (row.folded - row.range.begin), *last = bin + (end - row.folded);
           bin != last; ++bin, ++kernel) {
#pragma GCC unroll 4
        for (int n = 0; n < kColumns; ++n) add(n, kernel[n], *bin);
      }
    };
    for_each_bin(
        path, [&](int n, const KernelTable::Entry& kernel, const V& bin) __attribute__((always_inline)) {
          cdm[n] += kernel.cdm * bin;
          eta[n] += kernel.eta * bin;
        });
    for_each_bin(
        birth, [&](int n, const KernelTable::Entry& kernel, const V& bin)
                   __attribute__((always_inline)) { cdm[n] += kernel.birth * bin; });
#pragma GCC unroll 4
    for (int n = 0; n < kColumns; ++n) {
      V* out = first_out + (index + n) * stride;
      out[History::kCdm] = cdm[n];
      out[History::kEta] = eta[n];
    }
  }
}

template <class V>
void DistanceHistogram::add_curvature(const CurvedKernels& curved, std::size_t pack, int channel,
                                      Response& response) const {
  const int l = kChannelMultipole[channel];
  const int first = std::max(curved.first_column(), response.first_column());
  const int end = std::min(curved.first_column() + static_cast<int>(curved.rows().size()),
                           response.first_column() + response.columns());
  for (const Term term : {kPath, kBirth}) {
    const BinRange range = weights_[pack * kTerms + term].range();
    if (range.empty()) continue;
    const V* bins = as<V>(weights_[pack * kTerms + term].row(channel));
    V near = 0.0;  // The bins below a row's first, as if they were at that one.
    for (int column = end - 1, folded = range.begin; column >= first; --column) {
      const CurvedKernels::Row& row = curved.rows()[column - curved.first_column()];
      const std::vector<KernelTable::Entry>& entries = row.entries[l];
      if (entries.empty()) continue;
      const int start = row.first_bin - first_bin_,
                stop = std::min(range.end, start + static_cast<int>(entries.size()));
      for (; folded < start; ++folded)
        near = (folded < range.end ? near + bins[folded - range.begin] : near) * curved.fall(l);
      V* out = as<V>(response.row(column, channel)) + (pack + response.packs() - packs()) * History::kSources;
      if (term == kBirth) {
        V cdm = entries[0].birth * near;
        for (int bin = folded; bin < stop; ++bin) cdm += entries[bin - start].birth * bins[bin - range.begin];
        out[History::kCdm] += cdm;
        continue;
      }
      V cdm = entries[0].cdm * near, eta = entries[0].eta * near;
      for (int bin = folded; bin < stop; ++bin) {
        cdm += entries[bin - start].cdm * bins[bin - range.begin];
        eta += entries[bin - start].eta * bins[bin - range.begin];
      }
      out[History::kCdm] += cdm;
      out[History::kEta] += eta;
    }
  }
}

void DistanceHistogram::convolve(const KernelTable& kernels, const CurvedKernels& curved, InstructionSet set,
                                 Response& response) const {
  with_instruction_set(set, [&]<class Isa>(Isa) {
    for (std::size_t pack = packs() - response.packs(); pack < packs(); ++pack) {
      for (int channel = 0; channel < channels_; ++channel) {
        convolve_row<Doubles<Isa>>(kernels, pack, channel, response);
        add_curvature<Doubles<Isa>>(curved, pack, channel, response);
      }
    }
  });
}

}  // namespace darkdecay
