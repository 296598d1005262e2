// Where halofit or HMcode is used outside what it was fitted to, or what was solved.
// `name` is the value of non_linear.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "nonlinear/nonlinear_model.hpp"

namespace darkdecay {

void warn_of_calibration(std::string_view name, const Background& background,
                         std::vector<std::string>& warnings);

/// If, at a redshift asked for, the correction matters and rests on the linear spectrum past what is trusted.
void warn_of_extrapolation(std::string_view name, const NonlinearModel& model, const Contents& contents,
                           const LinearMatter& linear, std::vector<std::string>& warnings);

}  // namespace darkdecay
