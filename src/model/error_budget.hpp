// The errors that the stages of a solve estimate for themselves. docs/accuracy.md says how each is found.
#pragma once

#include <array>

#include "model/promise.hpp"

namespace darkdecay {

enum class ErrorSource : std::uint8_t {
  march,        ///< The modes' steps, hierarchies and approximations.
  wavenumbers,  ///< Interpolation between the modes.
  streaming,    ///< The sums of the integral equations.
  limber,       ///< Limber's approximation.
  relic_waves,  ///< The relics' free waves, which the march fades out.
  multipoles,   ///< Interpolation between the multipoles.
  margins,      ///< What lensing takes from past the last multipoles.
};
inline constexpr int kErrorSources = static_cast<int>(ErrorSource::margins) + 1;

/// The largest error of each spectrum from each source.
class ErrorBudget {
 public:
  struct Entry {
    double error = 0, place = 0;          ///< Relative; at that l, or k in 1/Mpc.
    double excess = 0, excess_place = 0;  ///< Over the tolerance of `default`.
  };

  /// An error that is `allowance` or less is within the promise, whatever the tolerance.
  void note(ErrorSource source, Spectrum spectrum, double place, double error, double allowance = 0);
  void add(const ErrorBudget& other);

  const Entry& of(ErrorSource source, Spectrum spectrum) const {
    return entries_[static_cast<int>(source)][static_cast<int>(spectrum)];
  }
  /// The largest over the spectra.
  double excess(ErrorSource source) const;
  /// The sources in quadrature, at the places of the largest.
  Entry total(Spectrum spectrum) const;

 private:
  std::array<std::array<Entry, kSpectra>, kErrorSources> entries_{};
};

}  // namespace darkdecay
