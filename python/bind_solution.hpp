#pragma once

#include <nanobind/nanobind.h>

namespace darkdecay {

/// Defines Solution, and the types that its members take and return.
void bind_solution(nanobind::module_& module);

}  // namespace darkdecay
