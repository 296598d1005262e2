#pragma once

#include <functional>
#include <optional>

namespace darkdecay {

struct RootSearch {
  double guess = 0;
  double slope = 1;  ///< An estimate of the function's, for the first step.
  double lowest = 0, highest = 0;
  double tolerance = 0;  ///< On the function's value.
};

/// The root of an increasing function, by inverse interpolation kept inside a bracket, or nothing if
/// there is none in the range. Where the function is undefined it returns -infinity to send the search
/// up, or +infinity to send it down. The last call is at the root that is returned.
std::optional<double> increasing_root(const std::function<double(double)>& f, const RootSearch& search);

}  // namespace darkdecay
