#include "streaming/distance_histogram.hpp"

namespace darkdecay {

template <class F, int Columns>
void DistanceHistogram::convolve_columns(const KernelTable& kernels, std::size_t pack, int channel,
                                         int column, Response& response) const {
  const int first_entry = column + first_bin_, reach = kernels.highest() - first_entry + 1;
  F cdm[Columns], eta[Columns];
#pragma GCC unroll 4
  for (int n = 0; n < Columns; ++n) cdm[n] = eta[n] = 0.F;

  const BinRange path = ranges_[pack * kTerms + kPath], birth = ranges_[pack * kTerms + kBirth];
  const F* row = as<F>(&weights_[offset(pack, kPath, channel)]);
  for (int bin = path.begin, end = std::min(path.end, reach); bin < end; ++bin) {
    const KernelTable::Entry* kernel = kernels.at(kChannelMultipole[channel], first_entry + bin);
#pragma GCC unroll 4
    for (int n = 0; n < Columns; ++n) {
      cdm[n] += kernel[n].cdm * row[bin];
      eta[n] += kernel[n].eta * row[bin];
    }
  }
  row = as<F>(&weights_[offset(pack, kBirth, channel)]);
  for (int bin = birth.begin, end = std::min(birth.end, reach); bin < end; ++bin) {
    const KernelTable::Entry* kernel = kernels.at(kChannelMultipole[channel], first_entry + bin);
#pragma GCC unroll 4
    for (int n = 0; n < Columns; ++n) cdm[n] += kernel[n].birth * row[bin];
  }
#pragma GCC unroll 4
  for (int n = 0; n < Columns; ++n) {
    F* out = as<F>(response.row(column + n, channel)) + pack * History::kSources;
    out[History::kCdm] = cdm[n];
    out[History::kEta] = eta[n];
  }
}

void DistanceHistogram::convolve(const KernelTable& kernels, InstructionSet set, Response& response) const {
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using F = Floats<Isa>;
    constexpr int kColumns = Response::kColumnGroup / F::kParts;  // Eight registers of sums.
    for (std::size_t pack = 0; pack < response.packs(); ++pack) {
      for (int channel = 0; channel < channels_; ++channel) {
        for (int n = 0; n < response.columns(); n += kColumns) {
          convolve_columns<F, kColumns>(kernels, pack, channel, response.first_column() + n, response);
        }
      }
    }
  });
}

}  // namespace darkdecay
