#include "numerics/increasing_root.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace darkdecay {
namespace {

constexpr int kMaxCalls = 80;
// The search gives up on a root this close, as a share of the range, to where the function is undefined.
constexpr double kEdgeResolution = 1e-6;

struct Sample {
  double x, f;
};

/// Where the curve x(f) through the last three samples, or fewer, has f = 0.
double extrapolate(const std::vector<Sample>& samples, double slope) {
  const std::size_t n = samples.size();
  const Sample& c = samples[n - 1];
  if (n == 1) return c.x - c.f / slope;
  const Sample& b = samples[n - 2];
  const double secant = (c.x - b.x) / (c.f - b.f), step = -c.f * secant;
  if (n == 2) return c.x + step;
  const Sample& a = samples[n - 3];
  const double bend = c.f * b.f * (secant - (b.x - a.x) / (b.f - a.f)) / (c.f - a.f);
  return c.x + step + (std::abs(bend) < std::abs(step) ? bend : 0);
}

}  // namespace

std::optional<double> increasing_root(const std::function<double(double)>& f, const RootSearch& search) {
  const double range = search.highest - search.lowest;
  Sample below{search.lowest, NAN}, above{search.highest, NAN};  // NaN: that end is untried.
  std::vector<Sample> samples;
  double x = std::clamp(search.guess, search.lowest, search.highest);
  for (int call = 0; call < kMaxCalls; ++call) {
    const double value = f(x);
    if (std::abs(value) <= search.tolerance) return x;
    (value < 0 ? below : above) = {x, value};
    const bool at_edge = std::isinf(below.f) || std::isinf(above.f);
    if (above.x - below.x <= (at_edge ? kEdgeResolution * range : 0)) break;

    if (std::isfinite(value)) samples.push_back({x, value});
    x = std::isfinite(value) ? extrapolate(samples, search.slope) : NAN;
    if (x > below.x && x < above.x) continue;
    if (std::isfinite(value) && std::isnan(value < 0 ? above.f : below.f)) {
      x = value < 0 ? above.x : below.x;
    } else {
      x = (below.x + above.x) / 2;
    }
  }
  return std::nullopt;
}

}  // namespace darkdecay
