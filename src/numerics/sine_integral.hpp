#pragma once

namespace darkdecay {

/// The integrals from 0 to x of sin(t) / t and of (1 - cos t) / t, each good to about 1e-9.
struct SineIntegrals {
  double si, cin;
};

double sine_integral(double x);
SineIntegrals sine_integrals(double x);

}  // namespace darkdecay
