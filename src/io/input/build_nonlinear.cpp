#include "io/input/build_nonlinear.hpp"

#include <array>

#include "darkdecay/errors.hpp"

namespace darkdecay {
namespace {

struct HaloShape {
  double c_min, eta_0;
};

/// Mead et al. (2015), table 4, in the order of feedback_model's options.
constexpr std::array<HaloShape, 5> kFeedbackModels{
    {{3.13, 0.603}, {3.43, 0.64}, {3.91, 0.68}, {2.32, 0.76}, {3.01, 0.70}}};

/// Their eq. 30, eta_0 = 0.98 - 0.12 c_min, gives the one of the two that is left out.
constexpr double kBloatingIntercept = 0.98, kBloatingSlope = 0.12;

/// The first of the given keys that only HMcode-2016 reads, or null.
const Setting* halo_shape_key(const Settings& settings) {
  for (const std::string_view name : {"c_min", "eta_0", "feedback_model"}) {
    if (const Setting* setting = settings.find(name)) return setting;
  }
  return nullptr;
}

NonlinearFit hmcode_version(const Settings& settings, ParsedInput& input) {
  if (const Setting* version = settings.find("hmcode_version")) {
    if (version->includes("2016")) return NonlinearFit::hmcode_2016;
    return version->includes("2020") ? NonlinearFit::hmcode_2020 : NonlinearFit::hmcode_2020_feedback;
  }
  const Setting *heating = settings.find("log10T_heat_hmcode"), *shape = halo_shape_key(settings);
  if (heating != nullptr && shape != nullptr) {
    throw InputError(heating->described() + " belongs to HMcode-2020 with feedback, and " +
                     shape->described() + " to HMcode-2016; give only one");
  }
  if (heating == nullptr && shape == nullptr) return NonlinearFit::hmcode_2020;
  input.warnings.push_back(
      std::string(heating != nullptr ? "log10T_heat_hmcode selects hmcode_version = 2020_baryonic_feedback"
                                     : shape->entry().key + " selects hmcode_version = 2016") +
      ", where CLASS 3.3 would ignore it and run 2020; give hmcode_version to be sure of the same model");
  return heating != nullptr ? NonlinearFit::hmcode_2020_feedback : NonlinearFit::hmcode_2016;
}

HaloShape halo_shape(const Settings& settings) {
  const Setting *c_min = settings.find("c_min"), *eta_0 = settings.find("eta_0");
  if (const Setting* model = settings.find("feedback_model")) {
    if (c_min == nullptr && eta_0 == nullptr) {
      return kFeedbackModels.at(static_cast<std::size_t>(model->number()));
    }
    throw InputError(model->described() + " and " + halo_shape_key(settings)->described() +
                     " both set the haloes' shape; give only one");
  }
  if (c_min != nullptr) {
    return {c_min->number(),
            eta_0 != nullptr ? eta_0->number() : kBloatingIntercept - kBloatingSlope * c_min->number()};
  }
  if (eta_0 == nullptr) return kFeedbackModels[0];
  if (eta_0->number() >= kBloatingIntercept) {
    throw ComputationError(eta_0->described() + " implies a c_min that is not positive; give c_min too");
  }
  return {(kBloatingIntercept - eta_0->number()) / kBloatingSlope, eta_0->number()};
}

}  // namespace

void build_nonlinear(const Settings& settings, ParsedInput& input) {
  const Setting* correction = settings.find("non_linear");
  if (correction == nullptr || correction->includes("none")) return;
  Request& request = input.model.request;
  if (!request.matter_power && !request.lensing_potential) return;
  request.nonlinear = true;
  if (correction->includes("halofit")) return;

  NonlinearSettings& nonlinear = input.model.nonlinear;
  nonlinear.fit = hmcode_version(settings, input);
  if (nonlinear.fit == NonlinearFit::hmcode_2016) {
    const HaloShape shape = halo_shape(settings);
    nonlinear.c_min = shape.c_min;
    nonlinear.eta_0 = shape.eta_0;
  } else if (nonlinear.fit == NonlinearFit::hmcode_2020_feedback) {
    nonlinear.log10_heating_temperature = settings.number("log10T_heat_hmcode");
  }
}

}  // namespace darkdecay
