#include "streaming/radiator.hpp"

#include <utility>

#include "physics/boosted_decay.hpp"
#include "streaming/beam_trace.hpp"

namespace darkdecay {
namespace {

constexpr int kFlightMultipoles = 3;

double spherical_bessel(int l, double x) {
  if (x > l + 2) {
    double below = std::cos(x) / x, here = std::sin(x) / x;
    for (int n = 0; n < l; ++n) below = std::exchange(here, (2 * n + 1) / x * here - below);
    return here;
  }
  double term = 1, sum = 0;
  for (int n = 1; n <= l; ++n) term *= x / (2 * n + 1);
  for (int n = 1; n < 32; ++n) sum += std::exchange(term, -term * x * x / (2 * n * (2 * (n + l) + 1)));
  return sum;
}

/// The n-th derivative of j_l.
double bessel_derivative(int l, int n, double x) {
  if (n == 0) return spherical_bessel(l, x);
  return ((l > 0 ? l * bessel_derivative(l - 1, n - 1, x) : 0) -
          (l + 1) * bessel_derivative(l + 1, n - 1, x)) /
         (2 * l + 1);
}

/// The tapered j_l and its first two derivatives. Up to l = 2 they are those of the parent's own moments, so
/// the radiation gains just the energy and momentum that the parent loses.
Jet tapered_bessel(int l, double x, double taper) {
  if (l <= 2) {
    const Jet j0 = tapered_j0(x, taper);
    return {multipole_kernel(j0, l, 0), multipole_kernel(j0, l, 1), multipole_kernel(j0, l, 2)};
  }
  const double scale = -std::pow(x, 4) / std::pow(taper, 6), slope = 6 * scale * x,
               window = std::exp(scale * x * x);
  const double j = spherical_bessel(l, x), first = bessel_derivative(l, 1, x);
  return {window * j, window * (first + slope * j),
          window * (bessel_derivative(l, 2, x) + 2 * slope * first + (30 * scale + slope * slope) * j)};
}

/// kernel(l, the tapered j_l) in each lane.
template <class Kernel>
LaneKernels by_multipole(const Paths& paths, Kernel kernel) {
  return {paths, [&](double x) {
            Lanes lanes;
            for (int l = 0; l < kLanes; ++l)
              lanes[l] = kernel(l, tapered_bessel(l, x, paths.precision().taper));
            return lanes;
          }};
}

/// What a particle of momentum q feeds to each multipole in a unit of conformal time.
struct FeedMoments {
  double a, scale;

  Lanes operator()(const Beam& beam, double q) const {
    const double energy = std::hypot(q, a * beam.mass), clock = a * beam.loss.mass;
    Lanes lanes = 1.0;
    if (beam.mass > 0) boosted_multipoles(q / energy, energy / (a * beam.mass), {lanes.data(), kLanes});
    return scale * beam.weighting.energy * a * beam.loss.rate * clock / std::hypot(q, clock) * energy * lanes;
  }
};

/// What is left of a kernel past its taper would make denormal products, which are slow.
template <class V>
DARKDECAY_INLINE void add_singles(const V& values, float* to) {
  constexpr double kLeast = 1e-18;
  alignas(V) double lanes[kLanes];
  values.store(lanes);
  for (int l = 0; l < kLanes; ++l) to[l] += static_cast<float>(std::abs(lanes[l]) > kLeast ? lanes[l] : 0.0);
}

/// Lagrange's weights at x, of up to kKnotOrder nodes about it. Before the first, all goes as tau^2.
Stencil<kKnotOrder> feed_stencil(const std::vector<double>& nodes, double x) {
  const int size = static_cast<int>(nodes.size()), order = std::min(size, kKnotOrder);
  if (x <= nodes.front()) return {0, {std::exp(2 * (x - nodes.front()))}};
  if (x >= nodes.back()) return {nodes.size() - 1, {1}};
  const int above = static_cast<int>(std::ranges::upper_bound(nodes, x) - nodes.begin());
  Stencil<kKnotOrder> stencil{static_cast<std::size_t>(std::clamp(above - kKnotOrder / 2, 0, size - order))};
  const double* node = &nodes[stencil.first];
  for (int i = 0; i < order; ++i) {
    stencil.weights[i] = 1;
    for (int j = 0; j < order; ++j) stencil.weights[i] *= i == j ? 1 : (x - node[j]) / (node[i] - node[j]);
  }
  return stencil;
}

}  // namespace

Radiator::Radiator(const Paths& paths, std::vector<Beam> parents, Power power, WavenumberRange range)
    : parents_(std::move(parents)),
      power_(std::move(power)),
      columns_(paths, range),
      birth_(by_multipole(paths, [](int, const Jet& j) { return j[0]; })),
      cdm_(by_multipole(paths, [](int, const Jet& j) { return -j[2]; })),
      eta_(by_multipole(paths, [](int, const Jet& j) { return j[0] + 3 * j[2]; })) {
  for (int out = 0; out < kFlightMultipoles; ++out) {
    flights_.push_back(by_multipole(paths, [&](int l, const Jet& j) {
      return (l % 2 == 0 ? 1 : -1) * (2 * l + 1) * multipole_kernel(j, out, 0);
    }));
  }
  const std::vector<double>& knots = paths.knots();
  const auto knot_after = [&](double a) -> std::size_t {
    return std::ranges::partition_point(knots, [&](double tau) { return paths.medium().at(tau).a < a; }) -
           knots.begin();
  };
  first_knot_ = std::clamp<std::size_t>(knot_after(power_.first_a), kKnotOrder - 1, knots.size() - 1);
  end_knot_ = std::clamp(knot_after(power_.last_a), first_knot_, knots.size() - 1) + 1;
  // The feeds' size goes as the square of the knots. They are smooth, and can do with fewer than the moments.
  // Every later response reads them all, so this bounds the work too.
  constexpr double kMostBytes = 1.5;  // Times the responses'.
  const double bytes = 0.5 * sizeof(Singles) * columns_.count * std::pow(static_cast<double>(end_knot_), 2);
  stride_ += static_cast<std::size_t>(std::sqrt(bytes / (kMostBytes * paths.precision().response_bytes)));
  for (std::size_t knot = first_knot_ + (end_knot_ - 1 - first_knot_) % stride_; knot < end_knot_;
       knot += stride_)
    feeds_.push_back(feed_at(paths, knot));
}

Radiator::Feed Radiator::feed_at(const Paths& paths, std::size_t knot) const {
  const std::size_t stride = std::min(stride_, knot / (kKnotOrder - 1)), count = knot / stride + 1;
  Feed feed{knot, stride, count, std::vector<Singles>(columns_.count * count, 0.0F)};
  std::vector<double> log_times(count);
  for (std::size_t i = 0; i < count; ++i) log_times[i] = paths.past().nodes()[feed.knot_of(i)];
  const Lagrange<kKnotOrder> past(log_times);
  const double tau = paths.knots()[knot];
  const Medium end = paths.medium().at(tau);
  Traces traces(paths, tau, parents_, FeedMoments{end.a, 1 / power_.at(end)});
  LaneProfile path(paths.bins(tau)), birth = path;
  std::vector<LaneProfile> knot_paths(count, path), knot_births(count, path);
  const std::vector<PathNode> nodes = paths.rule(tau, parents_).nodes(paths.knots().front());
  with_instruction_set(paths.instruction_set(), [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    const auto spread = [](LaneProfile& from, const Stencil<kKnotOrder>& stencil, double factor,
                           std::vector<LaneProfile>& to) {
      for (int i = 0; i < kKnotOrder; ++i)
        to[stencil.first + i].add_profile<V>(from, factor * stencil.weights[i]);
      from.clear();
    };
    for (const PathNode& node : nodes) {
      const Medium m = paths.medium().at<V>(node.tau);
      const auto found = traces.template add<V>(node, m, path, birth);
      if (!found.particles) break;
      spread(path, past.derivative(std::log(node.tau)), node.weight / node.tau, knot_paths);
      if (found.births) spread(birth, past.value(std::log(node.tau)), node.weight * m.hubble, knot_births);
    }
    for (std::size_t i = 0; i < count; ++i) {
      const auto add = [&](const LaneKernels& kernels, const LaneProfile& profile, History::Source source) {
        kernels.sum<V>(profile, columns_, [&](int column, const V& sum) {
          add_singles(sum, feed.weights[column * count + i].data() + source * kLanes);
        });
      };
      add(cdm_, knot_paths[i], History::kCdm);
      add(birth_, knot_births[i], History::kCdm);
      add(eta_, knot_paths[i], History::kEta);
    }
  });
  return feed;
}

void Radiator::add(const Paths& paths, const Observation& wanted, const Weighting& weighting,
                   ResponseValues& values) const {
  const std::size_t end = std::min(wanted.knot_count, end_knot_);
  if (end <= first_knot_) return;
  std::vector<const Feed*> feeds;
  for (const Feed& feed : feeds_) {
    if (feed.knot < end) feeds.push_back(&feed);
  }
  std::optional<Feed> last;
  if (feeds.empty() || (feeds.back()->knot + 1 < end && paths.knots()[feeds.back()->knot] < wanted.tau))
    feeds.push_back(&last.emplace(feed_at(paths, end - 1)));
  with_instruction_set(paths.instruction_set(),
                       [&]<class Isa>(Isa) { add_feeds<Isa>(paths, wanted, weighting, feeds, values); });
}

template <class Isa>
void Radiator::add_feeds(const Paths& paths, const Observation& wanted, const Weighting& weighting,
                         const std::vector<const Feed*>& feeds, ResponseValues& values) const {
  using V = Doubles<Isa>;
  using F = Pack<float, Isa::kRegisterBytes>;
  const ColumnRange columns(paths, wanted.range);
  const std::size_t count = feeds.size();
  std::vector<double> log_times(count);
  for (std::size_t n = 0; n < count; ++n) log_times[n] = paths.past().nodes()[feeds[n]->knot];

  // Each feed's energy, by the distance that it has come.
  std::vector<LaneProfile> profiles(count, LaneProfile(paths.bins(wanted.tau)));
  const double a = paths.medium().at<V>(wanted.tau).a, scale = 1.5 / (a * a * wanted.unit);
  std::vector<double> sizes(count);
  const PathRule rule = paths.rule(wanted.tau, 1, HUGE_VAL, parents_.front().distribution->sharpness());
  for (const PathNode& node : rule.nodes(paths.knots().front())) {
    const Medium m = paths.medium().at<V>(node.tau);
    if (m.a > power_.last_a) continue;
    const Stencil<kKnotOrder> stencil = feed_stencil(log_times, std::log(node.tau));
    const double position = bin_position(paths, node.before), energy = scale * node.weight * power_.at(m);
    for (std::size_t i = 0; i < kKnotOrder && stencil.first + i < count; ++i) {
      sizes[stencil.first + i] += std::abs(energy * stencil.weights[i]);
      profiles[stencil.first + i].cover(position, position);
      profiles[stencil.first + i].add(position, V(energy * stencil.weights[i]));
    }
  }

  // [column][feed][L]: the weight of each feed in each multipole, and the first feed that the taper leaves.
  std::vector<Singles> flights(columns.count * count * kFlightMultipoles, 0.0F);
  std::vector<std::size_t> first_feeds(columns.count, count);
  // Feeds from long before the decays have too little of the energy to count.
  const double least = paths.precision().negligible_share / 10 * std::ranges::max(sizes);
  const std::size_t oldest =
      std::ranges::find_if(sizes, [&](double size) { return size >= least; }) - sizes.begin();
  for (std::size_t n = count; n-- > oldest;) {
    for (int out = 0; out < kFlightMultipoles; ++out) {
      flights_[out].sum<V>(profiles[n], columns, [&](int column, const V& sum) {
        float* to = flights[(column * count + n) * kFlightMultipoles + out].data();
        add_singles(sum, to);
        std::copy_n(to, kLanes, to + kLanes);
        first_feeds[column] = n;
      });
    }
  }

  const std::array<double, kChannels> channels = weighting.of(1, 1);
  std::vector<Singles> sums((feeds.back()->knot + 1) * kFlightMultipoles);
  for (int column = 0; column < columns.count; ++column) {
    if (first_feeds[column] == count) continue;
    const int own_column = std::clamp(column + columns.first - columns_.first, 0, columns_.count - 1);
    std::ranges::fill(sums, Singles(0.0F));
    for (std::size_t n = first_feeds[column]; n < count; ++n) {
      const Feed& feed = *feeds[n];
      const Singles* flight = &flights[(column * count + n) * kFlightMultipoles];
      const F density(flight[0]), flux(flight[1]), shear(flight[2]);
      const F* weights = as<F>(&feed.weights[own_column * feed.count]);
      F* sum = as<F>(&sums[feed.knot_of(0) * kFlightMultipoles]);
      for (std::size_t i = 0, end = feed.count, stride = feed.stride * kFlightMultipoles; i < end; ++i) {
        const F weight = weights[i];
        sum[i * stride] += density * weight;
        sum[i * stride + 1] += flux * weight;
        sum[i * stride + 2] += shear * weight;
      }
    }
    for (std::size_t knot = 0; knot <= feeds.back()->knot; ++knot) {
      for (int channel = 0; channel < wanted.channels; ++channel) {
        for (int source = 0; source < History::kSources; ++source) {
          const float* l =
              sums[knot * kFlightMultipoles + kChannelMultipole[channel]].data() + source * kLanes;
          const float sum = ((l[0] + l[4]) + (l[1] + l[5])) + ((l[2] + l[6]) + (l[3] + l[7]));
          values.at(column)[knot][source * kChannels + channel] += channels[channel] * sum;
        }
      }
    }
  }
}

}  // namespace darkdecay
