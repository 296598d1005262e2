// What darkdecay throws. Every message is one line.
#pragma once

#include <stdexcept>

namespace darkdecay {

/// The base of all of darkdecay's errors.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Malformed or unsupported input. A sampler should stop.
class InputError : public Error {
 public:
  using Error::Error;
};

/// Well-formed input that has no physical solution. A sampler should reject the point and go on.
class ComputationError : public Error {
 public:
  using Error::Error;
};

/// The solver failed on a model that may well be physical: a step vanished, an iteration did not converge, or
/// a result is not finite. Rejecting such points biases a posterior, so a sampler should count them.
class SolverError : public ComputationError {
 public:
  using ComputationError::ComputationError;
};

/// A file could not be written.
class OutputError : public Error {
 public:
  using Error::Error;
};

/// The caller asked the solve to stop.
class Cancelled : public Error {
 public:
  Cancelled() : Error("the solve was cancelled") {}
};

}  // namespace darkdecay
