#include "perturbations/sector.hpp"

#include "darkdecay/errors.hpp"

namespace darkdecay {

SectorMethods sector_methods(const Model& model, const Background& background) {
  if (background.cosmology().decay && model.methods.decay != DecayMethod::direct) {
    throw InputError("ddm_method: only direct is available");
  }
  if (!background.cosmology().relics.empty() && model.methods.relics != RelicMethod::integral) {
    throw InputError("ncdm_method: only integral is available");
  }
  return {};
}

}  // namespace darkdecay
