#include "decay/kinematics.hpp"

#include <algorithm>
#include <cmath>

#include "darkdecay/errors.hpp"

namespace darkdecay {
namespace {

std::vector<DecayLine> back_to_back(double mass0, double mass1, double momentum) {
  return {{.product = 0, .mass = mass0, .momentum = momentum},
          {.product = 1, .mass = mass1, .momentum = momentum}};
}

}  // namespace

std::vector<DecayLine> two_body_lines(double epsilon1, double epsilon2) {
  const double sum = epsilon1 + epsilon2, difference = std::abs(epsilon1 - epsilon2);
  if (!(epsilon1 >= 0 && epsilon2 >= 0 && sum <= 1 + kMassRounding)) {
    throw InputError("epsilon1_ddm and epsilon2_ddm must not be negative, and must add up to at most 1");
  }
  const double released = 1 - sum > kMassRounding ? 1 - sum : 0;
  // The Kallen function in factors, none of which cancels more than the input does.
  const double kallen = released * (1 + sum) * std::max(1 - difference, 0.0) * (1 + difference);
  return back_to_back(epsilon1, epsilon2, std::sqrt(kallen) / 2);
}

std::vector<DecayLine> two_body_lines_from_kick(double kick) {
  if (!(kick >= 0 && kick <= 1)) throw InputError("v_kick_ddm must be from 0 to 1");
  const double mass = std::sqrt((1 - kick) * (1 + kick)) / 2;
  return back_to_back(mass, mass, kick / 2);
}

std::vector<DecayLine> two_body_lines_one_massless(double epsilon) {
  if (!(epsilon >= 0 && epsilon <= 0.5)) throw InputError("epsilon_dcdm must be from 0 to 0.5");
  return back_to_back(std::sqrt(1 - 2 * epsilon), 0, epsilon);
}

}  // namespace darkdecay
