#include "nonlinear/decays/stable_twin.hpp"

#include "nonlinear/decays/births.hpp"
#include "species/constants.hpp"

namespace darkdecay {
namespace {

/// The twin's errors enter its nonlinear power and the response with opposite signs, and mostly cancel.
Accuracy one_lower(Accuracy accuracy) {
  if (accuracy == Accuracy::reference) return Accuracy::high;
  return accuracy == Accuracy::high ? Accuracy::standard : Accuracy::fast;
}

}  // namespace

Model stable_twin(const Model& model, const Homogeneous& universe) {
  const Background& background = universe.background;
  Model twin{
      .cosmology = background.cosmology(), .thermal = model.thermal, .accuracy = one_lower(model.accuracy)};
  double parent = background.initial_parent_density();
  for (const BirthChannel& channel : birth_channels(background)) {
    if (!channel.is_relic) parent -= channel.decayed(kTwinParting) * (1 - channel.rest_mass());
  }
  twin.cosmology.omega_cdm += parent / units::kDensityPerOmega;
  twin.cosmology.decays.clear();
  for (std::size_t i = 0; i < background.cosmology().decays.size(); ++i) {
    if (leaves_haloes_alone(background, i)) twin.cosmology.decays.push_back(background.cosmology().decays[i]);
  }
  twin.thermal.reionisation.optical_depth.reset();
  twin.thermal.reionisation.redshift = universe.thermodynamics.reionisation_redshift();
  twin.request = {.matter_power = true,
                  .nonlinear = model.request.nonlinear,
                  .is_twin = true,
                  .k_max = model.request.k_max,
                  .k_max_in_h = model.request.k_max_in_h,
                  .redshifts = model.request.redshifts,
                  .z_max = model.request.z_max};
  return twin;
}

}  // namespace darkdecay
