#include "nonlinear/nonlinear_model.hpp"

#include "nonlinear/halofit_model.hpp"
#include "nonlinear/hmcode_model.hpp"

namespace darkdecay {

std::unique_ptr<const NonlinearModel> make_nonlinear_fit(const LinearMatter& linear,
                                                         const NonlinearSettings& settings) {
  if (settings.fit == NonlinearFit::halofit) return std::make_unique<const HalofitModel>(linear);
  return std::make_unique<const HmcodeModel>(linear, settings);
}

}  // namespace darkdecay
