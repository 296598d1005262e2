#include "modes/matter.hpp"

#include <algorithm>

#include "numerics/smooth_step.hpp"

namespace darkdecay {

MatterProbe::MatterProbe(const Background& background, double tau, Products products) {
  const BackgroundState state = background.at(background.scale_factor(tau));
  const double units = 1.5 * state.a * state.a;
  hubble = state.a * state.hubble;
  const bool undecayed = products == Products::as_parents;
  cold = units * (state.cdm +
                  (undecayed ? background.initial_parent_density() / std::pow(state.a, 3) : state.parent));
  baryons = units * state.baryons;
  density = enthalpy = cold + baryons;
  for (const Substances::Member& member : background.substances().members()) {
    if (member.substance->weight() != Substance::Weight::matter) continue;
    const auto [rho, p] = member.at(state.a);
    density += units * rho;
    enthalpy += units * (rho + p);
    substances.push_back(member.slot);
  }
  for (const Species& species : all_species(background)) {
    const auto [rho, p] = species_background(background, species, state.a);
    const bool is_relic = species.kind == Species::Kind::relic;
    if (undecayed && !is_relic) continue;
    density += units * (is_relic ? rho : rho - 3 * p);
    enthalpy += units * (is_relic ? rho + p : rho - 3 * p);
    probe.push_back(
        {species, is_relic ? Weighting{}
                           : Weighting{.pressure = -3, .flux = rho > 0 ? (rho - 3 * p) / (rho + p) : 0}});
  }
}

namespace {

MatterTransfer transfer_of(const MatterProbe& matter, const SpeciesMoments& moments, const Snapshot& snapshot,
                           Ripple ripple) {
  auto warm = moments.of(snapshot, matter.probe, kFlux + 1, matter.density, ripple);
  const auto& fields = snapshot.fields;
  for (const int slot : matter.substances) {
    for (std::size_t i = 0; i < snapshot.k.size(); ++i) {
      warm[kDensity][i] += fields[substance_field(slot)][i];
      warm[kFlux][i] += fields[flux_field(slot)][i];
    }
  }
  MatterTransfer transfer;
  for (const auto column : MatterTransfer::kColumns) (transfer.*column).reserve(snapshot.k.size());
  for (std::size_t i = 0; i < snapshot.k.size(); ++i) {
    const double density = matter.cold * fields[kDeltaCdm][i] + matter.baryons * fields[kDeltaBaryons][i];
    const double flux = matter.baryons * fields[kThetaBaryons][i];
    const double to_comoving = 3 * matter.hubble / (snapshot.k[i] * snapshot.k[i]);
    transfer.delta_cb.push_back((density + to_comoving * flux) / (matter.cold + matter.baryons));
    transfer.delta_m.push_back((density + warm[kDensity][i]) / matter.density +
                               to_comoving * (flux + warm[kFlux][i]) / matter.enthalpy);
    transfer.delta_cdm.push_back(fields[kDeltaCdm][i]);
    transfer.weyl.push_back((fields[kPhi][i] + fields[kPsi][i]) / 2);
  }
  return transfer;
}

}  // namespace

MatterTransfer matter_transfer(const Background& background, const SpeciesMoments& moments,
                               const Snapshot& snapshot, Ripple ripple) {
  return transfer_of({background, snapshot.tau}, moments, snapshot, ripple);
}

MatterTransfer cold_matter_transfer(const Background& background, const SpeciesMoments& moments,
                                    const Snapshot& snapshot) {
  MatterProbe matter(background, snapshot.tau);
  matter.probe.clear();
  matter.substances.clear();
  matter.density = matter.enthalpy = matter.cold + matter.baryons;
  return transfer_of(matter, moments, snapshot, Ripple::omit);
}

std::vector<double> extreme_redshifts(const Request& request) {
  if (request.redshifts.empty()) return {0};
  const auto [lowest, highest] = std::ranges::minmax(request.redshifts);
  return lowest == highest ? std::vector{lowest} : std::vector{highest, lowest};
}

double share_in_request(const Request& request, const Background& background, double k) {
  const double k_max = request.k_max * (request.k_max_in_h ? background.cosmology().h : 1);
  return 1 - smooth_step(k, k_max, 1.2 * k_max);
}

double filled_square(std::span<const double> contrasts, std::size_t index) {
  constexpr std::size_t kReach = 3;  // Modes, which lie under a radian apart.
  const auto size = [](double contrast) { return contrast * contrast; };
  const auto peak = [&](std::size_t first, std::size_t end) {
    return size(std::ranges::max(contrasts.subspan(first, end - first), {}, size));
  };
  const std::size_t first = index - std::min(index, kReach),
                    end = std::min(index + kReach + 1, contrasts.size());
  const double below = peak(first, index + 1), above = peak(index, end);
  return index < kReach ? above : index + kReach >= contrasts.size() ? below : std::min(below, above);
}

void add_ripple(const MatterProbe& matter, const RippleSum& ripple, const Snapshot& snapshot,
                std::vector<double>& delta_m) {
  std::array<std::vector<double>, kFlux + 1> warm;
  warm.fill(std::vector<double>(delta_m.size()));
  ripple.add(snapshot.k, *snapshot.histories, warm);
  for (std::size_t i = 0; i < delta_m.size(); ++i) {
    delta_m[i] += warm[kDensity][i] / matter.density +
                  3 * matter.hubble / (snapshot.k[i] * snapshot.k[i]) * warm[kFlux][i] / matter.enthalpy;
  }
}

MatterTransfer undecayed_matter_transfer(const Background& background, const SpeciesMoments& moments,
                                         const Snapshot& snapshot) {
  return transfer_of({background, snapshot.tau, MatterProbe::Products::as_parents}, moments, snapshot,
                     Ripple::omit);
}

}  // namespace darkdecay
