#include "nonlinear/decays/response_model.hpp"

#include <limits>
#include <utility>

#include "nonlinear/decays/calibrated_range.hpp"

namespace darkdecay {
namespace {

constexpr std::size_t kKeptResponses = 1024;  ///< About 10 MB.

}  // namespace

ResponseModel::ResponseModel(DecayingUniverse universe, const NonlinearSettings& settings)
    : universe_(std::move(universe)),
      settings_(settings),
      twin_fit_(make_nonlinear_fit(universe_.twin, settings)),
      responses_(kKeptResponses) {}

std::vector<double> ResponseModel::boost(const SpectrumPoints& points, double z, Field field,
                                         Ripple ripple) const {
  const auto response = responses_.get(z, [&] { return PowerResponse(HaloPopulation(universe_, z)); });
  const Field density = field == Field::weyl ? Field::matter : field;
  const std::vector<double> power = universe_.model.power(points, z, density, ripple);
  const std::vector<double> twin_power = universe_.twin.power(points, z, density, Ripple::omit);
  std::vector<double> result = twin_fit_->boost(points, z, density, Ripple::omit);
  for (std::size_t i = 0; i < result.size(); ++i) {
    if (std::min(power[i], twin_power[i]) < std::numeric_limits<double>::min()) continue;
    const double linear = power[i] / twin_power[i];
    result[i] *= (*response)(points.ln_k[i], density, linear) / linear;
  }
  return result;
}

std::optional<double> ResponseModel::nonlinear_wavenumber(double z, Field field) const {
  return make_nonlinear_fit(universe_.model, settings_)->nonlinear_wavenumber(z, field);
}

void ResponseModel::warn(const Contents& contents, std::vector<std::string>& warnings) const {
  twin_fit_->warn(contents, warnings);
  warn_of_calibrated_range(universe_, warnings);
}

}  // namespace darkdecay
