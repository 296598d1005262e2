#include "model/error_budget.hpp"

#include <algorithm>

namespace darkdecay {
namespace {

void keep_larger(ErrorBudget::Entry& kept, const ErrorBudget::Entry& other) {
  if (other.error > kept.error) {
    kept.error = other.error;
    kept.place = other.place;
  }
  if (other.excess > kept.excess) {
    kept.excess = other.excess;
    kept.excess_place = other.excess_place;
  }
}

/// The least tolerance nearby. It has no steps, which would pass to the plan as the modes cross them.
double nearby_tolerance(Spectrum spectrum, double place) {
  constexpr double kReach = 1.1;
  const double here = tolerance(spectrum, place);
  for (const double far : {place * kReach, place / kReach}) {
    const double there = tolerance(spectrum, far);
    if (there >= here) continue;
    double inside = 0, outside = 1;  // The share of the way to `far` at which the step is.
    for (int i = 0; i < 30; ++i) {
      const double middle = (inside + outside) / 2;
      (tolerance(spectrum, std::lerp(place, far, middle)) < here ? outside : inside) = middle;
    }
    return 1 / std::lerp(1 / there, 1 / here, outside);
  }
  return here;
}

}  // namespace

void ErrorBudget::note(ErrorSource source, Spectrum spectrum, double place, double error, double allowance) {
  const double excess = std::abs(error) / std::max(nearby_tolerance(spectrum, place), allowance);
  keep_larger(entries_[static_cast<int>(source)][static_cast<int>(spectrum)],
              {excess > 0 ? std::abs(error) : 0, place, excess, place});
}

void ErrorBudget::add(const ErrorBudget& other) {
  for (int source = 0; source < kErrorSources; ++source) {
    for (int spectrum = 0; spectrum < kSpectra; ++spectrum)
      keep_larger(entries_[source][spectrum], other.entries_[source][spectrum]);
  }
}

double ErrorBudget::excess(ErrorSource source) const {
  return std::ranges::max(entries_[static_cast<int>(source)], {}, &Entry::excess).excess;
}

ErrorBudget::Entry ErrorBudget::total(Spectrum spectrum) const {
  Entry largest;
  double error = 0, excess = 0;
  for (const auto& source : entries_) {
    const Entry& entry = source[static_cast<int>(spectrum)];
    keep_larger(largest, entry);
    error = std::hypot(error, entry.error);
    excess = std::hypot(excess, entry.excess);
  }
  return {error, largest.place, excess, largest.excess_place};
}

}  // namespace darkdecay
