// The precision settings in groups, one for each source of error that a solve controls.
#pragma once

#include "model/precision.hpp"

namespace darkdecay {

/// Factors by which steps shrink and ranges grow.
struct Refinement {
  double march = 1, wavenumbers = 1, streaming = 1, limber = 1;

  bool operator==(const Refinement&) const = default;
};

Precision refined(Precision precision, const Refinement& refinement);

}  // namespace darkdecay
