// The two lines of a two-body decay: products 0 and 1, in that order. Masses are in units of the
// parent's. Each function throws InputError if its argument is outside the range stated.
#pragma once

#include <limits>
#include <vector>

#include "model/model.hpp"

namespace darkdecay {

/// Masses such as 0.7 and 0.3 add up to 1 only to rounding, and the kick is the root of what is left.
inline constexpr double kMassRounding = 2 * std::numeric_limits<double>::epsilon();

/// Products of masses epsilon1, epsilon2 >= 0 that add up to at most 1.
std::vector<DecayLine> two_body_lines(double epsilon1, double epsilon2);

/// Products of equal mass that leave at the speed 0 <= kick <= 1. Exact however small the kick.
std::vector<DecayLine> two_body_lines_from_kick(double kick);

/// A massive product 0 and a massless product 1, which takes the share 0 <= epsilon <= 1/2 of the
/// parent's mass: class_decays' epsilon_dcdm = (1 - epsilon1^2) / 2. Exact however small it is.
std::vector<DecayLine> two_body_lines_one_massless(double epsilon);

}  // namespace darkdecay
