#include "nbody/births.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "darkdecay/errors.hpp"
#include "nbody/hash.hpp"
#include "nbody/timeline.hpp"
#include "numerics/increasing_root.hpp"
#include "species/constants.hpp"

namespace darkdecay::nbody {
namespace {

/// p / m. Up to here the kinetic energy, which is left out of the mass, is under 2% of it.
constexpr double kFastestKick = 0.2;
/// The products of one step are born at this many times within it.
constexpr int kCohorts = 16;

}  // namespace

Births::Births(const Background& background, const Box& box, double last_a)
    : background_(background), box_(box), last_a_(last_a) {
  const std::vector<BirthChannel> channels = birth_channels(background);
  if (channels.empty()) return;
  if (channels.size() > 1) throw InputError("the simulation follows one decay");
  channel_ = channels.front();
  for (const Kick& kick : channel_.kicks) {
    if (kick.speed > kFastestKick)
      throw InputError("the simulation is Newtonian: a product must be massless, or slower than 0.2 c");
    rest_mass_ += kick.mass;
    masses_.push_back(rest_mass_);
    kicks_.push_back(kick.speed / units::kHubble100 * box.cells / box.size);
  }
}

double Births::decayed(double a) const {
  return a > 0 && channel_.decayed ? channel_.decayed(a) / initial_matter(background_) : 0;
}

void Births::add(double a, const Particles& cold, Particles& products) {
  const double before = decayed(previous_a_), born = decayed(a) - before, all = decayed(last_a_);
  if (rest_mass_ == 0 || !(born > 1e-12 * all)) return;
  std::array<double, kCohorts> birth_a{}, flown{};
  for (int i = 0; i < kCohorts; ++i) {
    const double target = before + born * (i + 0.5) / kCohorts, highest = std::log(a);
    const RootSearch search{.guess = highest, .lowest = highest - 10, .highest = highest, .tolerance = 1e-6};
    const auto excess = [&](double ln_a) { return decayed(std::exp(ln_a)) / target - 1; };
    birth_a[i] = std::exp(increasing_root(excess, search).value_or(highest));
    flown[i] = flight(background_, birth_a[i], a);
  }

  const std::size_t first = products.size();
  for (const Particle& parent : cold) {
    const double turn = (parent.rank * all - before) / born;
    if (turn < 0 || turn >= 1) continue;
    const auto cohort = static_cast<std::size_t>(turn * kCohorts);
    // The kick is the same whatever the cells and the steps, so that its noise cancels between such runs.
    Hash hash = Hash(box_.seed).add(box_.draw).add(std::bit_cast<std::uint32_t>(parent.rank));
    const double cosine = 2 * hash.add(0).uniform() - 1, sine = std::sqrt(1 - cosine * cosine);
    const double azimuth = 2 * std::numbers::pi * hash.add(0).uniform();
    const auto line = std::ranges::lower_bound(masses_, rest_mass_ * hash.add(0).uniform()) - masses_.begin();
    const double kick = kicks_[line] * birth_a[cohort];
    const std::array direction{sine * std::cos(azimuth), sine * std::sin(azimuth), cosine};
    Particle& product = products.emplace_back(parent);
    for (int axis = 0; axis < 3; ++axis) {
      const double position = parent.position[axis] + kick * direction[axis] * flown[cohort];
      product.position[axis] = wrapped(static_cast<float>(position), static_cast<float>(box_.cells));
      product.momentum[axis] += static_cast<float>(kick * direction[axis]);
    }
  }
  if (products.size() == first) return;  // Too few for one particle: they wait for the next step.
  const auto mass = static_cast<float>(born * rest_mass_ / static_cast<double>(products.size() - first));
  for (std::size_t i = first; i < products.size(); ++i) products[i].mass = mass;
  previous_a_ = a;
}

}  // namespace darkdecay::nbody
