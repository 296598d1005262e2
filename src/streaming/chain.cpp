#include "streaming/chain.hpp"

#include <memory>
#include <utility>

#include "numerics/quadrature.hpp"
#include "streaming/beam_trace.hpp"

namespace darkdecay {
namespace {

using Kick = ChainStage::Kick;

/// What becomes of each of a stage's channels: the probe's channels, twice over.
using Fate = std::array<Lanes, kChannels>;

Fate fate_of(const Weighting& w) {
  Fate fate{0.0, 0.0, 0.0, 0.0};
  for (const int half : {0, static_cast<int>(kChannels)}) {
    fate[kDensity][half + kDensity] = w.energy;
    fate[kPressure][half + kDensity] = w.pressure;
    fate[kFlux][half + kFlux] = w.flux;
    fate[kShear][half + kShear] = fate[kPressure][half + kPressure] = w.stress;
  }
  return fate;
}

/// The times of the paths, and the decays between them.
struct Timeline {
  Timeline(const Paths& paths, double tau, std::span<const ChainStage> stages)
      : rule(rule_for(paths, tau, stages)),
        nodes(rule.nodes(paths.knots().front())),
        end_a(paths.medium().at(tau).a) {
    static const Quadrature along = gauss_legendre(kAlong, 0, 1);
    for (const PathNode& node : nodes) {
      media.push_back(paths.medium().at(node.tau));
      middle_a.push_back(paths.medium().at(node.tau + node.gap / 2).a);
      const double span = std::log1p(node.before / node.tau);
      Flight& flight = flights.emplace_back();
      for (int i = 0; i < kAlong; ++i) {
        const double time = node.tau * std::exp(span * along.nodes[i]);
        flight.growth[i] = paths.medium().at(time).a / media.back().a;
        flight.weight[i] = span * along.weights[i] * time;
      }
    }
  }

  static PathRule rule_for(const Paths& paths, double tau, std::span<const ChainStage> stages) {
    double fastest = 0, rate = 0, sharpness = 1;
    for (const ChainStage& stage : stages) {
      rate = std::max(rate, stage.rate);
      sharpness = std::max(sharpness, stage.decays->sharpness());
      for (const Beam& beam : stage.beams) fastest = std::max(fastest, beam.birth_speed());
      for (const Beam& beam : stage.first_kicks) fastest = std::max(fastest, beam.birth_speed());
      for (const Kick& kick : stage.kicks)
        fastest = std::max(fastest, kick.momentum / std::hypot(kick.mass, kick.momentum));
    }
    return paths.rule(tau, fastest, 1 / (paths.medium().at(tau).a * rate), sharpness);
  }

  /// How far a particle that is born at that node has come by the end.
  double distance(std::size_t node, double mass, double momentum) const {
    double sum = 0;
    for (int i = 0; i < kAlong; ++i) {
      const double inertia = mass * flights[node].growth[i];
      sum += flights[node].weight[i] * momentum / std::sqrt(momentum * momentum + inertia * inertia);
    }
    return sum;
  }

  /// A stage's rate of decay in conformal time, as a parabola from that node to the later one before it.
  struct Hazard {
    std::array<double, 3> terms;
    double rate(double t) const { return terms[0] + t * (terms[1] + t * terms[2]); }
    double lifetimes(double t) const { return t * (terms[0] + t * (terms[1] / 2 + t * terms[2] / 3)); }
  };
  /// Its argument is the share of the gap.
  Hazard hazard(const ChainStage& stage, std::size_t node) const {
    const auto at = [&](double a) { return nodes[node].gap * stage.rate * a * stage.slowing(a); };
    const double start = at(media[node].a), middle = at(middle_a[node]),
                 end = at(node > 0 ? media[node - 1].a : end_a);
    return {{start, 4 * middle - 3 * start - end, 2 * (start + end - 2 * middle)}};
  }

  static constexpr int kAlong = 12;
  struct Flight {
    std::array<double, kAlong> growth, weight;
  };

  PathRule rule;
  std::vector<PathNode> nodes;
  double end_a;
  std::vector<Medium> media;
  std::vector<double> middle_a;
  std::vector<Flight> flights;
};

/// What becomes, within the gap after one node, of a stage's particles that are there.
struct Step {
  double left;
  Stencil<kKnotOrder>
      decays;  ///< Their share that decays, on the nodes among which its fate is interpolated.
};

/// The rate may be far above that of the nodes, so the gap is cut into pieces of a lifetime or two.
std::vector<Step> steps_of(const Timeline& times, const ChainStage& stage) {
  constexpr double kPiece = 1.5, kNoneLeft = 18;
  static const Quadrature rule = gauss_legendre(3, 0, 1);
  std::vector<double> indices(times.nodes.size());
  for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = static_cast<double>(i);
  const Lagrange<kKnotOrder> between(indices);
  std::vector<Step> steps;
  for (std::size_t n = 0; n < times.nodes.size(); ++n) {
    const PathNode& node = times.nodes[n];
    const Timeline::Hazard hazard = times.hazard(stage, n);
    const double lifetimes = hazard.lifetimes(1);
    Step& step = steps.emplace_back(Step{std::exp(-lifetimes), {between.value(indices[n] - 0.5).first}});
    if (n == 0 || lifetimes == 0) {
      step.decays = {0, {n == 0 ? 1 - step.left : 0}};
      continue;
    }
    const double width = 1 / std::ceil(lifetimes / kPiece);
    double total = 0;
    for (int piece = 0; (piece + 0.5) * width < 1 && hazard.lifetimes(piece * width) < kNoneLeft; ++piece) {
      for (std::size_t g = 0; g < rule.nodes.size(); ++g) {
        const double t = (piece + rule.nodes[g]) * width;
        const double share = rule.weights[g] * hazard.rate(t) * std::exp(-hazard.lifetimes(t));
        const double place = times.rule.place(node.before - t * node.gap, indices[n]);
        const Stencil<kKnotOrder> there =
            between.value(std::clamp(place, indices[n] - 1 + 1e-9, indices[n] - 1e-9));
        for (int i = 0; i < kKnotOrder; ++i) step.decays.weights[i] += share * there.weights[i];
        total += share;
      }
    }
    for (double& weight : step.decays.weights) weight *= -std::expm1(-lifetimes) / total;
  }
  return steps;
}

/// A kick at one node: the factors with which it takes the parent's channels to the products' at the end.
struct KickFactors {
  KickFactors(const Kick& kick, double redshift) {
    const double q = kick.momentum * redshift, epsilon = std::hypot(q, kick.mass);
    const double rest = kick.mass * kick.mass / (epsilon * epsilon);
    energy = kick.count * epsilon;
    birth_energy = kick.count * std::hypot(kick.mass, kick.momentum);
    momentum = kick.count * q;
    push = momentum * q / (3 * epsilon);
    inertia = energy * rest;
    cross = momentum * rest;
  }

  /// The momenta of the parent and of the kick add up in the flux, and their squares in the stress.
  template <class V>
  DARKDECAY_INLINE void add(const Lanes& j, const V* after, V* before) const {
    before[kDensity] += (energy * j[0]) * after[kDensity] + (momentum * j[1]) * after[kFlux] +
                        (2 * push * j[2]) * after[kShear] + (push * j[0]) * after[kPressure];
    before[kFlux] += (birth_energy * j[0]) * after[kFlux] +
                     (2. / 3 * cross * j[1]) * (2.0 * after[kShear] - after[kPressure]);
    before[kShear] += (inertia * j[0]) * after[kShear];
    before[kPressure] += (inertia * j[0]) * after[kPressure];
  }

  double energy, birth_energy, momentum, push, inertia, cross;
};

/// All that the columns need of one stage. The lists of values are [column][node].
struct StageValues {
  struct KickValues {
    std::vector<KickFactors> factors;
    std::vector<Lanes> kernels;
    Fate stable;
  };

  std::vector<Step> steps;
  std::vector<KickValues> kicks;
  std::vector<Lanes> path, birth;
  std::vector<Fate> fates;  ///< At each node, for the column at hand.
};

/// The number of the first columns whose waves are so long that the next ones give their values, to 1e-6.
int smooth_columns(const Paths& paths, const Observation& wanted, std::span<const ChainStage> stages,
                   const Timeline& times) {
  constexpr double kSmoothPhase = 0.6;
  const auto farthest = [&](const auto& lines) {
    double most = 0;
    for (const auto& line : lines) {
      for (std::size_t n = 0; n < times.nodes.size(); ++n)
        most = std::max(most, times.distance(n, line.mass, line.momentum));
    }
    return most;
  };
  double reach = least_distance(paths.first_bin(), paths.step());
  for (const ChainStage& stage : stages) reach += farthest(stage.first_kicks) + farthest(stage.kicks);
  const ColumnRange all(paths, wanted.range);
  const int last = std::min(paths.column(kSmoothPhase / reach).first - all.first, all.count - 1);
  return std::max(last - ResponseValues::kAnchorSpan, 0);
}

class ChainSum {
 public:
  ChainSum(const Paths& paths, const Observation& wanted, std::span<const ChainStage> stages)
      : paths_(paths),
        wanted_(wanted),
        stages_(stages),
        times_(paths, wanted.tau, stages),
        skipped_(smooth_columns(paths, wanted, stages, times_)),
        columns_(ColumnRange(paths, wanted.range).from(skipped_)),
        count_(times_.nodes.size()),
        values_(stages.size()),
        outcomes_(count_) {
    for (const PathNode& node : times_.nodes) {
      rates_.push_back(paths.past().derivative(std::log(node.tau), wanted.knot_count));
      contrasts_.push_back(paths.past().value(std::log(node.tau), wanted.knot_count));
    }
  }

  template <class V>
  void add(const LaneKernels& path, const LaneKernels& birth, ResponseValues& sums) {
    if (count_ < kKnotOrder) return;
    for (std::size_t i = 0; i < stages_.size(); ++i) {
      values_[i].steps = steps_of(times_, stages_[i]);
      values_[i].fates.resize(count_);
      find_kicks<V>(stages_[i], birth, values_[i]);
      find_sources<V>(stages_[i], path, birth, values_[i]);
    }
    for (int column = 0; column < columns_.count; ++column) {
      for (std::size_t i = stages_.size(); i-- > 0;) {
        find_fates<V>(stages_[i], column, values_[i]);
        add_sources<V>(values_[i], column, as<V>(sums.at(skipped_ + column)));
      }
    }
    sums.continue_down<V>(skipped_, paths_.step());
  }

 private:
  template <class V>
  void store(const LaneKernels& kernels, LaneProfile& profile, std::size_t node, double factor,
             std::vector<Lanes>& to) const {
    if (to.empty()) to.assign(columns_.count * count_, 0.0);
    kernels.sum<V>(profile, columns_, [&](int column, const V& sum) {
      as<V>(to.data())[column * count_ + node] = factor * sum;
    });
    profile.clear();
  }

  template <class V>
  void find_kicks(const ChainStage& stage, const LaneKernels& bessel, StageValues& values) const {
    LaneProfile profile(paths_.bins(wanted_.tau));
    for (const Kick& kick : stage.kicks) {
      auto& own = values.kicks.emplace_back(StageValues::KickValues{.stable = fate_of(kick.weighting)});
      for (std::size_t n = 0; n < count_; ++n) {
        own.factors.emplace_back(kick, times_.media[n].a / times_.end_a);
        const double position = bin_position(paths_, times_.distance(n, kick.mass, kick.momentum));
        profile.cover(position, position);
        profile.add(position, V(1.0));
        store<V>(bessel, profile, n, 1, own.kernels);
      }
    }
  }

  template <class V>
  void find_sources(const ChainStage& stage, const LaneKernels& path_kernels,
                    const LaneKernels& birth_kernels, StageValues& values) const {
    const double a = times_.end_a;
    Traces traces(paths_, wanted_.tau, stage.beams, ChannelMoments{a, 1.5 / (a * a * wanted_.unit)});
    LaneProfile path(paths_.bins(wanted_.tau)), birth(paths_.bins(wanted_.tau));
    for (std::size_t n = 0; n < count_; ++n) {
      const PathNode& node = times_.nodes[n];
      const auto found = traces.template add<V>(node, times_.media[n], path, birth);
      if (!found.particles) break;
      store<V>(path_kernels, path, n, node.weight / node.tau, values.path);
      if (found.births) store<V>(birth_kernels, birth, n, node.weight * times_.media[n].hubble, values.birth);
    }
  }

  /// Back in time from the end: a particle outlives the next gap, or decays within it.
  template <class V>
  void find_fates(const ChainStage& stage, int column, StageValues& values) {
    std::ranges::fill(outcomes_, Fate{0.0, 0.0, 0.0, 0.0});
    for (std::size_t i = 0; i < stage.kicks.size(); ++i) {
      const auto& kick = values.kicks[i];
      const std::optional<std::size_t> next = stage.kicks[i].next;
      for (std::size_t n = 0; n < count_; ++n) {
        const Fate& after = next ? values_[*next].fates[n] : kick.stable;
        kick.factors[n].add(kick.kernels[column * count_ + n], as<V>(after.data()),
                            as<V>(outcomes_[n].data()));
      }
    }
    const Fate survivors = fate_of(stage.survivors);
    for (std::size_t n = 0; n < count_; ++n) {
      const Step& step = values.steps[n];
      const Fate& later = n > 0 ? values.fates[n - 1] : survivors;
      for (int channel = 0; channel < kChannels; ++channel) {
        as<V>(values.fates[n].data())[channel] =
            step.left * V(later[channel]) +
            step.decays.apply([&](std::size_t other) { return V(outcomes_[other][channel]); });
      }
    }
  }

  template <class V>
  void add_sources(const StageValues& values, int column, V* knots) const {
    static constexpr std::array<double, kLanes> kOfCdm{1, 1, 1, 1, 0, 0, 0, 0};
    const V of_cdm = V::load(kOfCdm.data());
    const auto through = [&](std::size_t n, const double* channels) {
      const V* fate = as<V>(values.fates[n].data());
      return channels[0] * fate[0] + channels[1] * fate[1] + channels[2] * fate[2] + channels[3] * fate[3];
    };
    const auto spread = [&](const Stencil<kKnotOrder>& stencil, const V& sum) {
#pragma GCC unroll 6
      for (int i = 0; i < kKnotOrder; ++i) knots[stencil.first + i] += stencil.weights[i] * sum;
    };
    for (std::size_t n = 0; n < count_ && !values.path.empty(); ++n) {
      const double* path = values.path[column * count_ + n].data();
      spread(rates_[n], of_cdm * through(n, path) + (1.0 - of_cdm) * through(n, path + kChannels));
      if (!values.birth.empty())
        spread(contrasts_[n], of_cdm * through(n, values.birth[column * count_ + n].data()));
    }
  }

  const Paths& paths_;
  const Observation& wanted_;
  std::span<const ChainStage> stages_;
  Timeline times_;
  int skipped_;
  ColumnRange columns_;
  std::size_t count_;
  std::vector<Stencil<kKnotOrder>> rates_, contrasts_;
  std::vector<StageValues> values_;
  std::vector<Fate> outcomes_;  ///< Of a decay at each node.
};

/// The mean kernels, in the density, of the kicks before and after a decay. A ripple is a small part of the
/// whole, so the trapezoid rule will do.
class Blur {
 public:
  Blur(const Paths& paths, double tau, std::vector<ChainStage> stages)
      : stages_(std::move(stages)), times_(paths, tau, stages_), taper_(paths.precision().taper) {
    for (const ChainStage& stage : stages_) {
      Own& own = own_.emplace_back();
      for (std::size_t n = 0; n < times_.nodes.size(); ++n) {
        own.lifetimes.push_back(times_.hazard(stage, n).lifetimes(1));
        own.decays.push_back(std::max(stage.decays->births(times_.media[n]).count, 0.0));
      }
      for (const Kick& kick : stage.kicks) own.kicks.push_back(distances(kick.mass, kick.momentum));
      for (const Beam& beam : stage.first_kicks)
        own.first_kicks.push_back(distances(beam.mass, beam.momentum));
    }
  }

  const std::vector<ChainStage>& stages() const { return stages_; }

  /// At each node, for that stage's particles then: what becomes of their density in the probe...
  std::vector<double> after(std::size_t index, double k) const {
    const ChainStage& stage = stages_[index];
    std::vector<double> outcomes(times_.nodes.size()), fates;
    for (std::size_t i = 0; i < stage.kicks.size(); ++i) {
      const Kick& kick = stage.kicks[i];
      const std::vector<double> next = kick.next ? after(*kick.next, k) : std::vector<double>{};
      for (std::size_t n = 0; n < outcomes.size(); ++n) {
        const double q = kick.momentum * times_.media[n].a / times_.end_a, energy = std::hypot(q, kick.mass);
        outcomes[n] += kick.count * kernel(k * own_[index].kicks[i][n]) *
                       (kick.next ? energy * next[n] : kick.weighting.of(q, energy)[kDensity]);
      }
    }
    for (std::size_t n = 0; n < outcomes.size(); ++n) {
      const auto [left, near, far] = shares(own_[index].lifetimes[n]);
      fates.push_back(left * (n > 0 ? fates.back() : stage.survivors.energy) + near * outcomes[n] +
                      far * outcomes[n > 0 ? n - 1 : 0]);
    }
    return fates;
  }

  /// ...and the mean kernel of the kicks that they have had.
  std::vector<double> before(std::size_t index, double k) const {
    const std::size_t count = times_.nodes.size();
    std::vector<double> born(count), blurred(count), means(count, 1.0);
    for (std::size_t i = 0; i < stages_[index].first_kicks.size(); ++i) {
      const Beam& beam = stages_[index].first_kicks[i];
      for (std::size_t n = 0; n < count; ++n) {
        const double births =
            beam.weighting.energy * std::max(beam.distribution->births(times_.media[n]).count, 0.0);
        born[n] += births;
        blurred[n] += births * kernel(k * own_[index].first_kicks[i][n]);
      }
    }
    for (std::size_t parent = 0; parent < index; ++parent) {
      for (std::size_t i = 0; i < stages_[parent].kicks.size(); ++i) {
        if (stages_[parent].kicks[i].next != index) continue;
        const std::vector<double> earlier = before(parent, k);
        for (std::size_t n = 0; n < count; ++n) {
          const double births = stages_[parent].kicks[i].count * own_[parent].decays[n];
          born[n] += births;
          blurred[n] += births * earlier[n] * kernel(k * own_[parent].kicks[i][n]);
        }
      }
    }
    double all = 0, sum = 0;
    for (std::size_t n = count; n-- > 1;) {
      const double lifetimes = std::max(own_[index].lifetimes[n], 1e-9);
      const double span = std::log(times_.media[n - 1].a / times_.media[n].a) / lifetimes;
      const auto [left, near, far] = shares(lifetimes);
      all = left * all + span * (near * born[n - 1] + far * born[n]);
      sum = left * sum + span * (near * blurred[n - 1] + far * blurred[n]);
      means[n - 1] = all > 0 ? std::clamp(sum / all, -1.0, 1.0) : means[n];
    }
    return means;
  }

  /// Values at the nodes, at those rising times.
  void multiply(const std::vector<double>& values, std::span<const double> times,
                std::span<double> factors) const {
    std::size_t n = values.size() - 1;
    for (std::size_t i = 0; i < times.size(); ++i) {
      while (n > 1 && times_.nodes[n - 1].tau < times[i]) --n;
      const double share = std::clamp((times[i] - times_.nodes[n].tau) / times_.nodes[n].gap, 0.0, 1.0);
      factors[i] *= std::lerp(values[n], values[n - 1], share);
    }
  }

 private:
  struct Own {
    std::vector<double> lifetimes, decays;
    std::vector<std::vector<double>> kicks, first_kicks;  ///< Their distances.
  };

  /// Of the particles at one end of a gap: those that last, and those that decay, split between its ends.
  static std::array<double, 3> shares(double lifetimes) {
    const double gone = -std::expm1(-lifetimes);
    const double far = lifetimes > 1e-4 ? gone / lifetimes - (1 - gone) : gone / 2;
    return {1 - gone, gone - far, far};
  }
  double kernel(double x) const {
    const double reach = x / taper_, cube = reach * reach * reach;
    return x < 1e-4 ? 1 : reach > 2 ? 0 : std::sin(x) / x * std::exp(-cube * cube);
  }
  std::vector<double> distances(double mass, double momentum) const {
    std::vector<double> values(times_.nodes.size());
    for (std::size_t n = 0; n < values.size(); ++n) values[n] = times_.distance(n, mass, momentum);
    return values;
  }

  std::vector<ChainStage> stages_;
  Timeline times_;
  double taper_;
  std::vector<Own> own_;
};

}  // namespace

Chains::Chains(const Paths& paths)
    : path_(paths,
            [&](double x) {
              const Jet j0 = tapered_j0(x, paths.precision().taper);
              Lanes lanes;
              for (int channel = 0; channel < kChannels; ++channel) {
                const int l = kChannelMultipole[channel];
                lanes[channel] = -multipole_kernel(j0, l, 2);
                lanes[kChannels + channel] = multipole_kernel(j0, l, 0) + 3 * multipole_kernel(j0, l, 2);
              }
              return lanes;
            }),
      birth_(paths, [&](double x) {
        const Jet j0 = tapered_j0(x, paths.precision().taper);
        Lanes lanes;
        for (int i = 0; i < kLanes; ++i) lanes[i] = multipole_kernel(j0, kChannelMultipole[i % kChannels], 0);
        return lanes;
      }) {}

void Chains::add(const Paths& paths, const Observation& wanted, std::span<const ChainStage> stages,
                 ResponseValues& values) const {
  ChainSum sum(paths, wanted, stages);
  with_instruction_set(paths.instruction_set(),
                       [&]<class Isa>(Isa) { sum.add<Doubles<Isa>>(path_, birth_, values); });
}

std::vector<RippleSource> chain_ripples(const Paths& paths, double tau, std::vector<ChainStage> stages) {
  const auto blur = std::make_shared<const Blur>(paths, tau, std::move(stages));
  const auto blurring = [&](std::optional<std::size_t> from, std::optional<std::size_t> to) {
    return [blur, from, to](double k, std::span<const double> times, std::span<double> factors) {
      if (from) blur->multiply(blur->before(*from, k), times, factors);
      if (to) blur->multiply(blur->after(*to, k), times, factors);
    };
  };
  std::vector<RippleSource> sources;
  for (std::size_t i = 0; i < blur->stages().size(); ++i) {
    const ChainStage& stage = blur->stages()[i];
    for (const Beam& beam : stage.first_kicks) sources.push_back({beam, blurring(std::nullopt, i)});
    for (const Kick& kick : stage.kicks) {
      Beam beam{stage.decays, kick.mass, kick.momentum, {0, 0, 0, 0}, kick.spacing};
      beam.weighting.add(kick.count, kick.next ? Weighting{} : kick.weighting);
      sources.push_back({beam, blurring(i, kick.next)});
    }
  }
  return sources;
}

}  // namespace darkdecay
