// The stages' estimates of their errors, as a solution reports them.
#pragma once

#include "solve/solve.hpp"

namespace darkdecay {

/// One entry for each spectrum that the solution holds, with `excess` in units of what `accuracy` promises.
std::vector<SpectrumChange> stage_errors(const Solution::Data& data, Accuracy accuracy);

/// Such as "l = 220" or "k = 0.1/Mpc".
std::string place_text(bool is_multipole, double place);

}  // namespace darkdecay
