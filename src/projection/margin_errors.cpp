#include "projection/margin_errors.hpp"

#include <cmath>
#include <numbers>

#include "projection/lensing_tails.hpp"

namespace darkdecay {
namespace {

constexpr int kStep = 60;  // In l: a fifth of the spacing of the peaks.
constexpr int kReach = 3000, kAngles = 12;
/// The tails are smooth. The peaks that they lack are about this share of what they bring.
constexpr double kPeakShare = 0.15;
/// The same through large angles, which average over many peaks.
constexpr double kBroadShare = 0.06;

/// A spectrum at any l. Past its end it goes on as a power law.
class Continued {
 public:
  explicit Continued(const std::vector<double>& cl) : cl_(cl), last_(static_cast<int>(cl.size()) - 1) {
    const int before = last_ - last_ / 10;
    if (cl[last_] > 0 && cl[before] > 0)
      slope_ = std::log(cl[last_] / cl[before]) / std::log(static_cast<double>(last_) / before);
  }

  int last() const { return last_; }
  double operator()(double l) const {
    return l <= last_ ? cl_[static_cast<int>(l)] : cl_[last_] * std::pow(l / last_, slope_);
  }

 private:
  const std::vector<double>& cl_;
  int last_;
  double slope_ = 0;
};

struct Missed {
  double kept = 0, turned = 0;  ///< The parts that keep a polarisation's parity, and that change it.
};

// Hu (2000): the integral of (l' . L)^2 C_L C_l' over d^2 l' / (2 pi)^2, where L = l - l'.
Missed missed_power(int l, int computed, const Continued& with_tail, const Continued& potential) {
  Missed sum;
  for (int n = 0; n < kAngles; ++n) {
    const double u = (n + 0.5) / kAngles, cosine = std::cos(std::numbers::pi * u * u);
    const double turned = 4 * cosine * cosine * (1 - cosine * cosine);
    for (int source = computed % kStep + kStep / 2; source < computed + kReach; source += kStep) {
      const double from = source, lens = std::sqrt(1.0 * l * l + from * (from - 2 * l * cosine));
      const bool is_lensed = source <= with_tail.last() && lens <= potential.last();
      if (is_lensed && source <= computed) continue;
      const double push = from * (l * cosine - from);
      const double part =
          kStep * from * u / (kAngles * std::numbers::pi) * push * push * potential(lens) * with_tail(from);
      sum.kept += (is_lensed ? kPeakShare : 1) * (1 - turned) * part;
      sum.turned += (is_lensed ? kBroadShare : 1) * turned * part;
    }
  }
  return sum;
}

}  // namespace

void estimate_margin_errors(const AngularSpectra& unlensed, const AngularSpectra& lensed,
                            ErrorBudget& budget) {
  const AngularSpectra tails = with_damping_tails(unlensed);
  const Continued potential(unlensed.pp);
  const auto last = [](const std::vector<double>& cl) { return static_cast<int>(cl.size()) - 1; };
  const auto note = [&](Spectrum spectrum, const std::vector<double>& cl, double missed) {
    if (cl.back() > 0) budget.note(ErrorSource::margins, spectrum, last(cl), missed / cl.back());
  };
  if (!lensed.tt.empty()) {
    const Missed missed = missed_power(last(lensed.tt), last(unlensed.tt), Continued(tails.tt), potential);
    note(Spectrum::tt, lensed.tt, missed.kept + missed.turned);
  }
  if (!lensed.ee.empty()) {
    const Missed missed = missed_power(last(lensed.ee), last(unlensed.ee), Continued(tails.ee), potential);
    note(Spectrum::ee, lensed.ee, missed.kept);
    note(Spectrum::bb, lensed.bb, missed.turned);
  }
}

}  // namespace darkdecay
