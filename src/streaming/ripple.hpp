// The part of the products' moments that the kernels' taper leaves out.
//
// Far past the taper, a shell's perturbation is what it was given at birth, turned by the phase k chi.
// The shells cancel except around the birth time at which chi is greatest, which leaves a ripple of
// period 2 pi / chi in k. It is too fast to move the CDM, so it is added to outputs alone.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "streaming/paths.hpp"

namespace darkdecay {

struct RippleSource {
  Beam beam;
  /// If set, it multiplies the weights at k of the births at those times.
  std::function<void(double k, std::span<const double> times, std::span<double> factors)> blur;
};

class RippleSum {
 public:
  /// Follows the ripple up to the k at which it falls below the precision's floor times delta_c, or to
  /// `highest_k`. The floor is in units of `unit`.
  RippleSum(const Paths& paths, double tau, std::span<const RippleSource> sources, double unit,
            double highest_k);

  /// Adds the ripple of those modes to the first moments, [channel][mode], as 4 pi G a^2 times each.
  void add(std::span<const double> k, const Histories& histories,
           std::span<std::vector<double>> moments) const;

  /// The greatest distance among the beams that ripple at this k, which sets the period; 0 if none does.
  double distance(double k) const;

 private:
  struct Birth {
    double time, distance, momentum, speed, hubble, inverse_speed, inverse_hubble;
    double count, sloped;  ///< As in Distribution::Births.
    std::array<double, kChannels> moments;
    Stencil<kKnotOrder> value, rate;
  };
  /// The births that count for a range of wavenumbers.
  struct Band {
    std::size_t begin, end, stride;
    double end_k;
  };
  struct Line {
    double distance, reach, spacing;  ///< Greatest chi; the last k; the time between births.
    double last_lag;  ///< Births whose phase is this far behind the greatest cancel each other.
    std::vector<Birth> births;
    decltype(RippleSource::blur) blur;
    std::vector<Band> bands{};  ///< From the first k that ripples, at even steps in ln k.
  };

  /// One birth in some modes.
  struct Term {
    std::array<Lanes, 3> weights;  ///< Of the kernel and its first two derivatives.
    Lanes phase, sine, cosine;
  };
  /// Up to kLanes modes that take the same band of a line.
  struct Group {
    Lanes k;
    Band band;
    std::vector<Lanes> delta_c;   ///< At those knots that the band reads.
    std::vector<Lanes> blurring;  ///< Of each birth; empty if there is none.
    std::vector<Term> terms;
  };

  void plan_bands(Line& line, double highest_k, double least_births) const;
  /// Null if that wavenumber has no ripple.
  const Band* band(const Line& line, double k) const;
  /// `first` is the place of the modes among the histories.
  static void gather(const Line& line, std::span<const double> k, const Histories& histories,
                     std::size_t first, Group& group);
  /// Sets the weights of the group's terms.
  template <class V>
  static void weigh(const Line& line, Group& group);
  template <class V, int Channels>
  std::array<Lanes, kChannels> sum(const Line& line, Group& group) const;

  double taper_;
  InstructionSet set_;
  std::vector<Line> lines_;
};

}  // namespace darkdecay
