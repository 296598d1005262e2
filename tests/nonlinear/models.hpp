// The models that the tests of the decays' response share.
#pragma once

#include "darkdecay/darkdecay.hpp"

namespace darkdecay {

inline Parameters stable() { return {{"output", "mPk"}, {"P_k_max_1/Mpc", 7}, {"non_linear", "hmcode"}}; }

inline Parameters decaying(double fraction, double rate_over_H0, double kick) {
  return stable().set("f_ddm", fraction).set("Gamma_ddm_over_H0", rate_over_H0).set("v_kick_ddm", kick);
}

inline const Solution& stable_solution() {
  static const Solution solution = solve(stable());
  return solution;
}

}  // namespace darkdecay
