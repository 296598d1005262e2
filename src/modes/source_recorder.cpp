// From the fields of one block of modes to its rows of the CMB's sources.
#include <algorithm>
#include <memory>

#include "modes/cmb_sources.hpp"
#include "numerics/differences.hpp"
#include "numerics/simd_transpose.hpp"

namespace darkdecay {

/// The sources hold second derivatives in time, so each pack of times is written a few samples late.
class CmbSources::Recorder {
 public:
  Recorder(const CmbSources& sources, std::size_t first_mode, RaggedRows& rows, std::size_t first_row,
           InstructionSet set)
      : k_(Lanes::load(&sources.k[first_mode])),
        curved_(k_ * k_ / (k_ * k_ - 3 * sources.scales.space.curvature)),
        sources_(sources),
        end_(sources.samples(k_[0])),
        count_(std::min(end_ + Differences::kOrder, sources.times.size())),
        set_(set) {
    for (int kind = 0; kind < rows.kinds(); ++kind) first_rows_[kind] = rows.row(kind, first_row);
    for (int lane = 0; lane < kLanes; ++lane) {
      ends_[lane] = static_cast<double>(sources.samples(k_[lane]));
      near_ends_[lane] = std::min(kNearLensEnd * sources.scales.recombination,
                                  kTailEnd * sources.scales.recombination + sources.tail_ / k_[lane]);
    }
  }

  std::size_t count() const { return count_; }

  void record(std::size_t i, const Lanes* fields) {
    if (i == 0) differenced_ = written_ = 0;  // An iterative method passes several times.
    with_instruction_set(set_, [&]<class Isa>(Isa) {
      using V = Doubles<Isa>;
      const V* field = as<V>(fields);
      const double g = sources_.visibility_[i];
      const V quadrupole =
          g / 16 * V(curved_) * (2.0 * field[kShearPhotons] + field[kPolarisation0] + field[kPolarisation2]);
      V* const sample = as<V>(held(i).data());
      sample[kLocal] = g * (0.25 * field[kDeltaPhotons] + field[kAlphaPrime]) + quadrupole;
      sample[kDoppler] = g * (field[kThetaBaryons] + V(k_) * V(k_) * field[kAlpha]);
      sample[kQuadrupole] = 3.0 * quadrupole;
      sample[kPotential] = field[kPhi] + field[kPsi];
      while (written_ < end_ && i + 1 >= std::min(count_, written_ + kLanes + 2 * kReach)) write_pack<V>();
    });
  }

 private:
  enum Part : int { kLocal, kDoppler, kQuadrupole, kPotential, kParts };
  static constexpr std::size_t kReach = Differences::kOrder / 2, kHeld = 32;
  static_assert(kHeld >= kLanes + 4 * kReach);

  std::array<Lanes, kParts>& held(std::size_t i) { return samples_[i % kHeld]; }

  template <class V>
  DARKDECAY_INLINE V rate(std::size_t i, Part part) {
    return sources_.density_[i] *
           differences_.at<V>(i, count_, [&](std::size_t j) -> const Lanes& { return held(j)[part]; });
  }

  template <class V>
  DARKDECAY_INLINE void write_pack() {
    for (; differenced_ < std::min(count_, written_ + kLanes + kReach); ++differenced_)
      *as<V>(&held(differenced_)[kDoppler]) += rate<V>(differenced_, kQuadrupole);
    const V k(k_), inverse_k2 = 1.0 / (k * k), late_share = sources_.exact_share(k);
    const Window<V> window(sources_, k);
    std::array<std::array<V, kLanes>, kLensing + 1> rows;
    for (std::size_t n = 0, i = written_; n < kLanes; ++n, ++i) {
      rows[kTemperature][n] = rows[kPolarisation][n] = rows[kLensing][n] = 0.0;
      if (i >= end_) continue;
      const V* const sample = as<V>(held(i).data());
      const V local = sample[kLocal] + rate<V>(i, kDoppler) * inverse_k2 +
                      sources_.transmission_[i] * rate<V>(i, kPotential);
      const double radius = sources_.radius_[i], weight = (radius > 0 ? 1 : 0.5) / sources_.density_[i];
      // At chi = 0 the lensing integrand has only a slope, which gives the Euler-Maclaurin correction.
      const double lensing =
          radius > 0 ? weight * radius * radius * sources_.lensing_weights_[i] : -weight * weight / 3;
      const V lasts = by_sign(static_cast<double>(i) - V(ends_), V(1.0), V(0.0));
      const V kept = weight * lasts * window(sources_.times[i]);
      rows[kTemperature][n] = radius * radius * kept * local;
      rows[kPolarisation][n] = kept * sample[kQuadrupole];
      rows[kLensing][n] = lensing * lasts * late_share * sample[kPotential];
    }
    for (const Kind kind : {kTemperature, kPolarisation, kLensing}) store(rows[kind], kind);
    if (written_ / kLanes < first_rows_[kNearLenses].size()) write_near_lenses<V>();
    written_ += kLanes;
  }

  template <class V>
  DARKDECAY_INLINE void write_near_lenses() {
    const V end(near_ends_);
    std::array<V, kLanes> row;
    for (std::size_t n = 0, i = written_; n < kLanes; ++n, ++i) {
      row[n] = 0.0;
      if (i >= std::min(end_, sources_.near_samples_)) continue;
      const V fade = 1.0 - smooth_step(V(sources_.times[i]), (1 - kNearLensFade) * end, end);
      row[n] = fade * sources_.near_weights_[i] * V(held(i)[kPotential]);
    }
    store(row, kNearLenses);
  }

  /// A pack of times, to the modes' rows.
  template <class V>
  DARKDECAY_INLINE void store(std::array<V, kLanes>& at_times, Kind kind) const {
    const std::span<Lanes> first = first_rows_[kind];
    if (first.empty()) return;
    transpose(at_times);
#pragma GCC unroll 8
    for (int lane = 0; lane < kLanes; ++lane)
      as<V>(first.data())[lane * first.size() + written_ / kLanes] = at_times[lane];
  }

  std::array<std::array<Lanes, kParts>, kHeld> samples_;  ///< The latest, by their numbers modulo kHeld.
  Lanes k_, curved_;
  Lanes ends_, near_ends_;  ///< Each mode's number of samples, and the time at which its near lenses end.
  const Differences& differences_ = Differences::shared();
  const CmbSources& sources_;
  std::array<std::span<Lanes>, kKinds> first_rows_;  ///< Empty for a kind that is not wanted.
  std::size_t end_, count_;
  std::size_t differenced_ = 0, written_ = 0;
  InstructionSet set_;
};

Sampling CmbSources::sampling(std::size_t first_mode, RaggedRows& rows, std::size_t first_row,
                              InstructionSet set) const {
  const auto recorder = std::make_shared<Recorder>(*this, first_mode, rows, first_row, set);
  return {std::span(times).first(recorder->count()),
          [recorder](std::size_t i, const Lanes* fields) { recorder->record(i, fields); }};
}

}  // namespace darkdecay
