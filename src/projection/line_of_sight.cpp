#include "projection/line_of_sight.hpp"

#include <algorithm>
#include <numbers>
#include <optional>

#include "numerics/smooth_step.hpp"
#include "projection/bessel_table.hpp"

namespace darkdecay {
namespace {

constexpr int kSourceOrder = RadialSources::kOrder;
constexpr std::size_t kWavenumbersPerTask = 48;
// Neighbouring wavenumbers meet nearly the same rows of the Bessel table. So many share one pass over it.
constexpr std::size_t kWavenumbersPerBatch = 12;
static_assert(kWavenumbersPerTask % kWavenumbersPerBatch == 0);
// The grid in k turns from logarithmic to even over this many nodes.
constexpr double kLogarithmicNodes = 5;
// These resolve a closed space's handover, unless that is far outside the horizon.
constexpr double kClosedLogarithmicNodes = 24;
// An open space's q runs to 0 while k stays finite. Its grid starts so many nodes before a flat one's.
constexpr int kOpenNodes = 23;

/// Where the sum over a closed space's waves hands over to an integral. That needs a q that is no whole
/// multiple of sqrt(K), which is sound only if the highest multipoles, l = q / sqrt(K), are out of sight.
class Handover {
 public:
  Handover(const Space& space, double horizon) {
    if (!space.is_closed()) return;
    // Those multipoles go as sin^l of the angle; so many e-folds hide them.
    constexpr double kFewestWaves = 24, kHidden = 7;
    const double angle = space.wavenumber() * horizon;
    start_ = angle < std::numbers::pi / 2
                 ? space.wavenumber() * std::max(kFewestWaves, kHidden / std::abs(std::log(std::sin(angle))))
                 : HUGE_VAL;
  }

  double start() const { return start_; }
  double end() const { return start_ * std::exp(2 * kWidths * kWidth); }
  /// The share of the wave that the integral takes.
  double integrated(double q) const {
    return q >= end() ? 1 : q <= start_ ? 0 : std::erfc(kWidths - std::log(q / start_) / kWidth) / 2;
  }

 private:
  static constexpr double kWidth = 0.2, kWidths = 3.5;  // In ln q; to either side of the middle.
  double start_ = 0;
};

/// Waves so short that every multipole oscillates at every source give Delta_l = A cos(phase), where A is
/// smooth in q. The radial functions' irregular partners give A sin(phase). The mean of the two products has
/// no oscillation left, and takes a coarse grid. That pays where each wavenumber has its own recurrence.
struct Averaging {
  double start, end;  ///< Of the range in q over which it takes over.
  double step;
};

std::optional<Averaging> averaging(const RadialSources& sources, int last_multipole,
                                   const Precision& precision, double fine_step) {
  // q S over l. There the wavenumber along the line of sight changes 3.3 times as fast as q...
  constexpr double kPastTurning = 1.05;
  constexpr double kDepths =
      2.5;  // ...so the step is that for a horizon of so many times the last source's time.
  constexpr double kRangeSteps = 14, kLeastGain = 4;
  if (sources.space.is_flat()) return std::nullopt;
  const auto turning = [&](double tau) {
    return kPastTurning * last_multipole / sources.space.sine(sources.today() - tau);
  };
  const double least = turning(sources.times.front()), last_time = sources.times[sources.samples(least) - 1];
  const double step = precision.transfer_k_step * std::numbers::pi / (kDepths * last_time);
  if (step < kLeastGain * fine_step) return std::nullopt;
  const double start = std::max(least, turning(last_time));
  return Averaging{start, start + kRangeSteps * step, step};
}

}  // namespace

/// The work space of one task.
class LineOfSight::Integrator {
 public:
  Integrator(const RadialSources& sources, const Lagrange<kSourceOrder>& in_k, const BesselTable& bessel)
      : sources_(sources),
        in_k_(in_k),
        bessel_(bessel),
        packs_(lane_packs(sources.times.size())),
        source_(RadialSources::kKinds * packs_) {}

  /// The transfer functions at the line's wavenumbers from `begin` to before `end`.
  template <class V>
  void integrate(LineOfSight& line, std::size_t begin, std::size_t end) {
    constexpr int kWidth = kAccumulators / V::kParts;
    columns_.clear();
    Rows all = rows_at(line.k_[begin]);
    for (std::size_t i = begin; i < end; ++i) {
      const Rows rows = rows_at(line.k_[i]);
      all.cover(rows);
      for (int kind = 0; kind < (i < line.third_count_ ? 3 : 2); ++kind)
        columns_.push_back({rows, &line.values_[line.offset(kind, i)]});
    }
    while (columns_.size() % kWidth != 0) columns_.push_back({columns_.back().rows, nullptr});
    first_row_ = all.begin;
    stride_ = all.end - all.begin;
    spread_.assign(columns_.size() * stride_, 0.0);

    for (std::size_t i = begin, column = 0; i < end; ++i) {
      column += i < line.third_count_ ? spread<V, 3>(line.k_[i], column) : spread<V, 2>(line.k_[i], column);
    }
    for (std::size_t pack = 0; pack < bessel_.packs(); ++pack) {
      for (std::size_t column = 0; column < columns_.size(); column += kWidth)
        multiply<V, kWidth>(column, pack);
    }
  }

 private:
  static constexpr int kAccumulators = 12;  ///< Registers.

  /// A range of the Bessel table's rows.
  struct Rows {
    std::size_t begin, end;
    void cover(const Rows& other) { *this = {std::min(begin, other.begin), std::max(end, other.end)}; }
  };
  /// One kind of source at one wavenumber. Those that only fill a group have no result.
  struct Column {
    Rows rows;
    Lanes* result;
  };

  double position(double k, std::size_t sample) const {
    return k * (1 / BesselTable::kSpacing) * (sources_.today() - sources_.times[sample]);
  }

  Rows rows_at(double k) const {
    return {static_cast<std::size_t>(position(k, sources_.samples(k) - 1)),
            static_cast<std::size_t>(position(k, 0)) + BesselTable::kTaps};
  }

  /// Spreads the first `Kinds` sources on the table's rows, from `column` on. Returns the columns filled.
  template <class V, int Kinds>
  int spread(double k, std::size_t column) {
    const std::size_t samples = sources_.samples(k);
    sources_.interpolate<V>(in_k_, k, Kinds, samples, source_.data());
    // Stores of packs may alias anything, so the loop reads no member.
    double* const weights = &spread_[column * stride_];
    const double *const source = source_.front().data(), *const times = sources_.times.data();
    const double scale = k * (1 / BesselTable::kSpacing), today = sources_.today();
    const std::size_t first_row = first_row_, stride = stride_, length = packs_ * kLanes;
    const BesselTable& bessel = bessel_;
    // Neighbours touch the same rows, and would wait for each other's stores.
    constexpr std::size_t kStride = 16;
    for (std::size_t start = 0; start < kStride; ++start) {
      for (std::size_t i = start; i < samples; i += kStride) {
        const double x = scale * (today - times[i]);
        const auto row = static_cast<std::ptrdiff_t>(x);
#pragma GCC unroll 2
        for (int pack = 0; pack < BesselTable::kTapPacks; ++pack) {
          const V taps = bessel.taps<V>(x - static_cast<double>(row), pack);
#pragma GCC unroll 3
          for (int kind = 0; kind < Kinds; ++kind) {
            double* target = weights + (kind * stride + row - first_row + pack * kLanes);
            (V::load(target) + source[kind * length + i] * taps).store(target);
          }
        }
      }
    }
    return Kinds;
  }

  /// One pack of multipoles of `Width` columns.
  template <class V, int Width>
  void multiply(std::size_t column, std::size_t pack) const {
    Rows rows = columns_[column].rows;
    V sums[Width];
#pragma GCC unroll 12
    for (int i = 0; i < Width; ++i) {
      rows.cover(columns_[column + i].rows);
      sums[i] = 0.0;
    }
    for (std::size_t n = std::max(rows.begin, bessel_.first_row(pack)); n < rows.end; ++n) {
      const V bessel(bessel_.at(n, pack));
#pragma GCC unroll 12
      for (int i = 0; i < Width; ++i) sums[i] += spread_[(column + i) * stride_ + n - first_row_] * bessel;
    }
#pragma GCC unroll 12
    for (int i = 0; i < Width; ++i) {
      if (Lanes* result = columns_[column + i].result) as<V>(result)[pack] = sums[i];
    }
  }

  const RadialSources& sources_;
  const Lagrange<kSourceOrder>& in_k_;
  const BesselTable& bessel_;
  std::size_t packs_;
  std::vector<Lanes> source_;
  std::vector<Column> columns_;
  std::vector<double> spread_;  ///< [column][row - first_row_]
  std::size_t first_row_ = 0, stride_ = 0;
};

double LineOfSight::bytes_a_pack(const RadialSources& sources, const Precision& precision) {
  const double phase = sources.last_k * sources.today();
  return sizeof(Lanes) * phase *
         (1 / BesselTable::kSpacing + 2 / (precision.transfer_k_step * std::numbers::pi));
}

LineOfSight::LineOfSight(const RadialSources& sources, const std::vector<int>& multipoles,
                         const Precision& precision, const Executor& executor)
    : packs_(lane_packs(multipoles.size())) {
  choose_wavenumbers(sources, multipoles.back(), precision);
  values_.reset(new Lanes[offset(2, third_count_)]);
  if (sources.space.is_flat()) {
    integrate_flat(sources, multipoles, executor);
  } else {
    integrate_curved(sources, multipoles, executor);
  }
}

// Delta_l^2 holds no frequency in q above 2 tau_0, so the trapezoid rule is exact for steps below pi / tau_0.
// For the same reason a closed space's sum over its shorter waves equals the integral.
void LineOfSight::choose_wavenumbers(const RadialSources& sources, int last_multipole,
                                     const Precision& precision) {
  const Space& space = sources.space;
  const double last = sources.last_k;
  struct Node {
    double q, width;
    bool is_partner = false;
  };
  std::vector<Node> nodes;
  const Handover handover(space, sources.today());
  const double step = precision.transfer_k_step * std::numbers::pi / sources.today();
  const double last_q = std::sqrt(last * last + sources.shift);
  for (int n = 3; space.is_closed() && n * space.wavenumber() < std::min(last_q, handover.end()); ++n) {
    const double q = n * space.wavenumber();
    nodes.push_back({q, space.wavenumber() * (1 - handover.integrated(q))});
  }
  const double felt = space.is_closed() ? smooth_step(std::log(handover.end() * sources.today()), -1, 2) : 0;
  const double log_nodes = std::lerp(kLogarithmicNodes, kClosedLogarithmicNodes, felt),
               scale = log_nodes * step;
  // The even nodes hold still as those are added. If they slid, the rule's error would swing with Omega_k.
  const auto place_of_first = [&](double count) {
    return count * std::log(sources.k.front() / (count * step));
  };
  const double anchor = place_of_first(kLogarithmicNodes);
  const auto added = static_cast<int>(std::ceil(std::max(anchor - place_of_first(log_nodes), 0.0)));
  for (int i = sources.shift < 0 ? -kOpenNodes : -added;; ++i) {
    const double u = (anchor + i + 0.5) / log_nodes;
    const double q = scale * (std::max(u, 0.0) + std::log1p(std::exp(-std::abs(u))));
    if (q >= last_q) break;
    if (q > handover.start()) nodes.push_back({q, step / (1 + std::exp(-u)) * handover.integrated(q)});
  }
  if (const auto coarse = averaging(sources, last_multipole, precision, step)) {
    const auto share = [&](double q) { return smooth_step(q, coarse->start, coarse->end); };
    std::erase_if(nodes, [&](const Node& node) { return node.q >= coarse->end; });
    for (Node& node : nodes) node.width *= 1 - share(node.q);
    for (int i = 1; coarse->start + i * coarse->step < last_q; ++i) {
      const double q = coarse->start + i * coarse->step;
      for (const bool is_partner : {false, true})
        nodes.push_back({q, coarse->step / 2 * share(q), is_partner});
    }
  }
  std::ranges::stable_sort(nodes, {}, &Node::q);
  for (const auto& [q, width, is_partner] : nodes) {
    const double k = sources.shift == 0 ? q : std::sqrt(q * q - sources.shift);
    if (k < (1 - 1e-9) * sources.k.front()) continue;
    q_.push_back(q);
    is_partner_.push_back(is_partner);
    k_.push_back(k);
    weights_.push_back(width * q / (k * k));
    if (k < sources.last_third_k) ++third_count_;
  }
}

void LineOfSight::integrate_flat(const RadialSources& sources, const std::vector<int>& multipoles,
                                 const Executor& executor) {
  const BesselTable bessel(multipoles, sources.last_k * sources.today(), executor);
  const Lagrange<kSourceOrder> in_k(logarithms({sources.k.begin(), sources.k.end()}));
  executor.for_each((k_.size() + kWavenumbersPerTask - 1) / kWavenumbersPerTask, [&](std::size_t task) {
    Integrator integrator(sources, in_k, bessel);
    with_instruction_set(executor.instruction_set(), [&]<class Isa>(Isa) {
      const std::size_t end = std::min(k_.size(), (task + 1) * kWavenumbersPerTask);
      for (std::size_t i = task * kWavenumbersPerTask; i < end; i += kWavenumbersPerBatch)
        integrator.integrate<Doubles<Isa>>(*this, i, std::min(end, i + kWavenumbersPerBatch));
    });
  });
}

}  // namespace darkdecay
