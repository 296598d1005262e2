// The libraries that darkdecay loads at run time.
#pragma once

#include <string>

namespace darkdecay {

/// Names the copy of FINUFFT for ddm_method = iterative, ahead of the one that CMake found.
/// The environment variable DARKDECAY_FINUFFT still comes first.
void prefer_finufft(std::string path);

}  // namespace darkdecay
