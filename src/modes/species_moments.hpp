// The moments of relics and decay products in a snapshot, whichever method solved them.
#pragma once

#include <array>
#include <vector>

#include "methods/direct/free_streaming.hpp"
#include "modes/mode_table.hpp"
#include "modes/perturbations.hpp"

namespace darkdecay {

/// The model's relics, then its products. A parent that never decays has none.
std::vector<Species> all_species(const Background& background);
DensityAndPressure species_background(const Background& background, const Species& species, double a);

class SpeciesMoments {
 public:
  /// `sector_species` are those whose moments are fields; `streaming` solved those that stream.
  /// `is_rough` allows what is_recorded() describes.
  SpeciesMoments(Background background, const FreeStreaming* streaming, const Roles& roles,
                 std::vector<Species> sector_species, bool is_rough);

  /// The same moments from the sums of `finer`, which must outlive them. It need not follow flights.
  SpeciesMoments with_sums_of(const FreeStreaming& finer) const;

  /// The first `channels` moments of `probe`, as 4 pi G a^2 times each: [channel][mode]. `density` is
  /// 4 pi G a^2 times the density that they will be compared with, which sets the smallest ripple.
  std::array<std::vector<double>, kChannels> of(const Snapshot& snapshot, const Probe& probe, int channels,
                                                double density, Ripple ripple) const;

  /// Whether the march's own sum is the density and flux of that probe. Without the ripple, of() then takes
  /// it from the fields, which is far cheaper, and differs by a few 1e-5 of the matter's contrast.
  bool is_recorded(const Probe& probe) const;

  /// The ripple that of() adds, if any.
  std::optional<RippleSum> ripple_of(double tau, const Probe& probe, double density, double highest_k) const;

  /// 4 pi G a^2 times the density with which that species follows the massless neutrinos.
  double massless_density(const Species& species, double a) const;

 private:
  /// The terms that the integral equations solved.
  Probe streamed(const Probe& probe) const;

  Background background_;
  const FreeStreaming* streaming_;
  const FreeStreaming* finer_ = nullptr;
  Roles roles_;
  bool is_rough_;
  std::vector<Species> sector_species_;
};

}  // namespace darkdecay
