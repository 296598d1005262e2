#include "nbody/simulation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "nbody/births.hpp"
#include "nbody/timeline.hpp"
#include "nonlinear/decays/stable_twin.hpp"
#include "nonlinear/solar_mass.hpp"
#include "solve/solve.hpp"

namespace darkdecay::nbody {
namespace {

/// The twin's linear spectrum is exact at this scale factor; the leapfrog's growth is scaled to meet it.
constexpr double kMatchedScaleFactor = 0.5;
/// Haloes of fewer cells in radius are not listed.
constexpr double kLeastHaloRadius = 1.5;
constexpr std::size_t kStepsBetweenSorts = 3;

Solution solve_twin(const Solution& solved, const Box& box) {
  const Transfers& transfers = *solved.data().transfers;
  Model twin = stable_twin(transfers.model, transfers.universe);
  twin.primordial = solved.data().primordial;
  twin.primordial.sigma8 = twin.primordial.S8 = std::nullopt;
  twin.request = {.matter_power = true, .k_max = 1.1 * std::numbers::pi * box.particles / box.size};
  twin.accuracy = transfers.model.accuracy;
  return solve(twin, Executor());
}

Particles initial_particles(const Solution& twin, const Box& box, std::span<const double> a) {
  const Background& background = twin.data().transfers->universe.background;
  const double h = background.cosmology().h;
  const double matched = *std::ranges::lower_bound(a, std::min(kMatchedScaleFactor, a.back()));
  const double growth = leapfrog_growth(background, leapfrog_steps(background, a), matched);
  const auto power = [&](double k) {
    return twin.power(k * h, 1 / matched - 1) * h * h * h / (growth * growth);
  };
  return displaced_lattice(box, power, growth_momentum(background, a.front()));
}

}  // namespace

std::vector<Output> simulate(const Parameters& parameters, const Box& box,
                             std::span<const double> redshifts) {
  const Solution solved = solve(parameters, SolveOptions{.threads = 1});
  const Background& background = solved.data().transfers->universe.background;
  if (!background.cosmology().relics.empty())
    throw InputError("N_ncdm: the simulation has no massive relics");

  std::vector<double> output_a;
  for (const double z : redshifts) output_a.push_back(1 / (1 + z));
  const std::vector<double> a = step_scale_factors(output_a, box.refinement);
  const std::vector<Step> steps = leapfrog_steps(background, a);
  Births births(background, box, a.back());
  Particles cold = initial_particles(solve_twin(solved, box), box, a), products, scratch;
  products.reserve(cold.size());
  scratch.reserve(cold.size());

  // Densities are in units of the mean before any decay.
  const double all_cells = std::pow(box.cells, 3);
  const double cell_mass = kSolarMassesPerOmega * initial_matter(background) /
                           std::pow(background.hubble_today(), 2) * std::pow(box.size, 3) / all_cells;
  Mesh mesh(box.cells);
  const auto deposit_cold = [&](double now, Mesh& onto) {
    onto.clear();
    deposit(cold, static_cast<float>(births.cold_mass(now) * all_cells / static_cast<double>(cold.size())),
            onto);
  };
  const auto deposit_all = [&](double now) {
    deposit_cold(now, mesh);
    deposit(products, static_cast<float>(all_cells), mesh);
  };
  const auto measure = [&](double now) {
    Mesh cold_mesh(box.cells);
    deposit_cold(now, cold_mesh);
    deposit_all(now);
    Output output{.z = 1 / now - 1};
    output.haloes =
        find_haloes(mesh, cold_mesh, births.cold_mass(now) + births.product_mass(now), kLeastHaloRadius);
    for (Halo& halo : output.haloes) halo = {halo.mass * cell_mass, halo.cold * cell_mass};
    output.matter = power_spectrum(mesh, box.size);
    output.cold = products.empty() ? output.matter : power_spectrum(cold_mesh, box.size);
    return output;
  };

  std::vector<Output> outputs;
  for (std::size_t i = 0; outputs.size() < output_a.size(); ++i) {
    const Step& step = steps[i];
    births.add(step.a, cold, products);
    if (i % kStepsBetweenSorts == kStepsBetweenSorts - 1) {
      for (Particles* kind : {&cold, &products}) sort_by_position(*kind, box.cells, scratch);
    }
    if (step.a == output_a[outputs.size()]) outputs.push_back(measure(step.a));
    if (step.drift == 0) continue;
    deposit_all(step.a);
    mesh.solve_poisson();
    for (Particles* kind : {&cold, &products})
      kick_and_drift(*kind, mesh, static_cast<float>(step.kick), static_cast<float>(step.drift));
  }
  return outputs;
}

}  // namespace darkdecay::nbody
