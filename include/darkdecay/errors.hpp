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
