// One momentum bin from its birth to today, and its continuously sourced term (the paper's eq. 13).
#pragma once

#include <map>

#include "methods/iterative/fourier_convolution.hpp"
#include "methods/iterative/timeline.hpp"

namespace darkdecay {

/// The transforms' grids, by their number of harmonics.
using FourierGrids = std::map<int, FourierGrid>;

class Path {
 public:
  /// The transforms reach `resolution` times the fastest rate at which the sources change in xi. `grids`
  /// gains the grid that this needs; it and `timeline` must outlive the path.
  Path(const Timeline& timeline, const Line& line, double birth_a, const IterativeSettings& settings,
       double resolution, FourierGrids& grids);

  /// The first of the timeline's times after the birth.
  std::size_t first() const { return first_; }

  /// Sets C_l at each time from first() on.
  void convolve(const MetricPast& past, const Lanes& k, InstructionSet set, FourierConvolution& fourier,
                std::vector<Multipoles<Lanes>>& result) const;

 private:
  /// The birth, or one of the later times.
  struct Point {
    double chi, speed;
    double slowing;  ///< -dln v / dtau
    TimeStencil value, rate;
  };
  struct SeriesNode {
    double chi, duration;
    TimeStencil value;
  };
  struct FourierNode {
    double speed;
    TimeStencil value;
  };
  struct LaneSources {
    Sources<Lanes> value, slope;
    SourcesAndSlopes lane(int i) const { return {{value.a[i], value.b[i]}, {slope.a[i], slope.b[i]}}; }
  };

  void place_fourier_nodes(const Timeline& timeline, const Line& line, double birth_a, double birth_tau);
  /// How many of the later times the series serves.
  std::size_t series_count(double k) const;
  static LaneSources sources_at(const Point& point, const MetricPast& past, const Lanes& k);

  template <class V>
  void by_series(const MetricPast& past, const V& k, std::size_t count, Multipoles<Lanes>* result) const;
  /// Each of these does the lanes from `from` to before `to`, at the times that the series leaves.
  void by_transforms(const MetricPast& past, const Lanes& k, int from, int to, FourierConvolution& fourier,
                     Multipoles<Lanes>* result) const;
  void by_small_scales(const MetricPast& past, const Lanes& k, int from, Multipoles<Lanes>* result) const;

  std::size_t first_;
  double series_limit_;   ///< Of xi.
  double small_scale_k_;  ///< The criterion holds above this.
  Point birth_;
  std::vector<Point> later_;
  std::vector<SeriesNode> series_nodes_;
  const FourierGrid* grid_ = nullptr;
  std::vector<FourierNode> fourier_nodes_;
};

}  // namespace darkdecay
