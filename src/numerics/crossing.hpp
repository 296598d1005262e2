#pragma once

#include <cmath>

namespace darkdecay {

/// The point of [from, to], both positive, at which `reached` turns true; an end if it does not.
template <class Predicate>
double first_crossing(double from, double to, Predicate reached) {
  if (reached(from)) return from;
  if (!reached(to)) return to;
  constexpr int kBisections = 32;  // To 1e-8 across twenty e-folds.
  for (int i = 0; i < kBisections; ++i) {
    const double middle = std::sqrt(from * to);
    (reached(middle) ? to : from) = middle;
  }
  return to;
}

}  // namespace darkdecay
