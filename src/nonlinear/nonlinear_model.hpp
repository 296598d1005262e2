// The one interface of the models of nonlinear structure.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "nonlinear/linear_matter.hpp"

namespace darkdecay {

/// Safe to use from several threads. Wavenumbers are in 1/Mpc, and callers check the ranges of k and z.
class NonlinearModel {
 public:
  virtual ~NonlinearModel() = default;

  /// P_nonlinear / P_linear, for the linear spectrum with or without the decay products' ripple.
  /// Throws ComputationError where the model has no value.
  virtual std::vector<double> boost(const SpectrumPoints& points, double z, Field field,
                                    Ripple ripple) const = 0;

  /// Where the matter turns nonlinear, by the model's own measure. Empty if it does so nowhere.
  virtual std::optional<double> nonlinear_wavenumber(double z, Field field) const = 0;

  /// A redshift at which the slope of boost() in time is known to jump.
  virtual std::optional<double> kink_redshift() const { return std::nullopt; }

  /// Whether it magnifies the linear spectrum's errors at that redshift, so that no estimate of those holds.
  virtual bool is_sensitive(double /*z*/) const { return false; }

  /// Adds a line for each way in which the request lies outside what the model was fitted to.
  virtual void warn(const Contents& contents, std::vector<std::string>& warnings) const = 0;
};

/// Halofit or HMcode, as `settings.fit` says, on this linear spectrum whatever shaped it.
std::unique_ptr<const NonlinearModel> make_nonlinear_fit(const LinearMatter& linear,
                                                         const NonlinearSettings& settings);

}  // namespace darkdecay
