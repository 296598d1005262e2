// The sources of the line-of-sight integrals (Seljak & Zaldarriaga 1996).
//
// Late sources vary slowly, so at high k they reach the spectra only through Limber's approximation.
// The exact sources fade out in k, and the approximation supplies what they lose.
#pragma once

#include <vector>

#include "modes/limber_nodes.hpp"
#include "modes/mode_solver.hpp"
#include "numerics/ragged_rows.hpp"
#include "numerics/simd_math.hpp"
#include "numerics/smooth_step.hpp"

namespace darkdecay {

struct CmbSources {
  /// A row has one mode's source at each time, with the quadrature's weights.
  enum Kind : int {
    // These multiply Phi_l / (k S_K)^2, and those of temperature and lensing lack a factor k^2.
    kTemperature,
    kPolarisation,
    kLensing,
    /// The whole lensing source at the first near_samples() times, faded out towards their end. It multiplies
    /// j_l(x).
    kNearLenses,
    kKinds
  };

  CmbSources(const Plan& plan, const Background& background, const Thermodynamics& thermodynamics);

  /// Room for the first `kinds` of row, of some whole blocks of modes. Those of one block and kind are of one
  /// length.
  RaggedRows unset_rows(std::size_t first_mode, std::size_t modes, int kinds) const;
  /// What to give the solver of the block that starts at that mode, to fill its rows from `first_row` on.
  /// Blocks may be solved side by side.
  Sampling sampling(std::size_t first_mode, RaggedRows& rows, std::size_t first_row,
                    InstructionSet set) const;

  /// The share of the lensing source's amplitude that is integrated exactly...
  template <class V>
  DARKDECAY_INLINE V exact_share(const V& wavenumber) const {
    return 1.0 - smooth_step(wavenumber, 0.4 * scales.limber_k, scales.limber_k);
  }

  /// ...and that of the other sources, as a function of time.
  template <class V>
  class Window {
   public:
    DARKDECAY_INLINE Window(const CmbSources& sources, const V& wavenumber)
        : scales_(sources.scales),
          start_(kTailStart * scales_.recombination + 0.4 * sources.tail_ / wavenumber),
          end_(kTailEnd * scales_.recombination + sources.tail_ / wavenumber),
          late_(1.0 - sources.exact_share(wavenumber)) {
      const double excess = scales_.doppler_k - scales_.limber_k;
      const double handover = 0.4 * scales_.limber_k + Scales::kDopplerHandover * excess;
      doppler_ = std::min(1.0, excess / scales_.limber_k) *
                 (1.0 - smooth_step(wavenumber, handover, scales_.doppler_k));
    }

    DARKDECAY_INLINE V operator()(double tau) const {
      const double time = scales_.reionisation.empty() ? tau : scales_.reionisation.front().time;
      const double early = 1 - smooth_step(tau, kDopplerStart * time, kDopplerEnd * time);
      return 1.0 - smooth_step(V(tau), start_, end_) * late_ * (1.0 - early * doppler_);
    }

   private:
    const Scales& scales_;
    V start_, end_, late_, doppler_;
  };

  /// The sources vanish from this sample on.
  std::size_t samples(double k) const;

  /// S_K of the distance to one of the times.
  double radius(std::size_t sample) const { return radius_[sample]; }
  std::size_t near_samples() const { return near_samples_; }

  Scales scales;
  std::vector<double> times;
  std::vector<double> k;  ///< The modes that have sources: whole blocks.
  std::vector<LimberNode> limber;

 private:
  class Recorder;

  /// The early sources fade out between these multiples of tau_rec, or later at low k...
  static constexpr double kTailStart = 1.35, kTailEnd = 1.7;
  /// ...and reionisation's between these multiples of its time.
  static constexpr double kDopplerStart = 1.3, kDopplerEnd = 2;
  /// The lenses next to last scattering are kept up to this multiple of tau_rec, and fade over this share of
  /// it.
  static constexpr double kNearLensEnd = 3, kNearLensFade = 0.2;

  double tail_;
  std::vector<double> density_, visibility_, transmission_, radius_, lensing_weights_;
  std::size_t near_samples_;
  std::vector<double> near_weights_;
};

/// The weight of phi + psi in the lensing potential, at distance chi from us.
inline double lensing_weight(const Scales& scales, double chi) {
  const Space& space = scales.space;
  const double source = scales.today - scales.recombination;
  return chi > 0 && chi < source ? -space.sine(source - chi) / (space.sine(source) * space.sine(chi)) : 0;
}

/// The share of the temperature's source that Limber's approximation may stand for. Earlier it varies too
/// fast.
inline double limber_share(const Scales& scales, double tau) {
  return smooth_step(tau, 1.2 * scales.recombination, 1.4 * scales.recombination);
}

/// The same in the cross spectra with the lenses, whose earlier part NearLenses takes.
inline double limber_cross_share(const Scales& scales, double tau) {
  return smooth_step(tau, 1.4 * scales.recombination, 2 * scales.recombination);
}

}  // namespace darkdecay
