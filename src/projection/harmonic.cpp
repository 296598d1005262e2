#include "projection/harmonic.hpp"

#include <numbers>

#include "projection/flat_sky.hpp"
#include "projection/limber.hpp"
#include "projection/line_of_sight.hpp"
#include "projection/multipole_grid.hpp"
#include "projection/near_lenses.hpp"

namespace darkdecay {
namespace {

constexpr std::size_t kWavenumbersPerTask = 128;

enum Product : int { kTT, kEE, kTE, kTP, kEP, kPP, kProducts };
using Products = std::array<std::vector<double>, kProducts>;

RadialSources radial(const CmbSources& sources, const RaggedRows& rows) {
  return {.space = sources.scales.space,
          .times = sources.times,
          .k = sources.k,
          .shift = sources.scales.space.curvature,
          .rows = rows,
          .lacks_k2 = {true, false, true},
          .samples = [&sources](double k) { return sources.samples(k); },
          .last_k = std::min(sources.scales.curved_sky_k, sources.k.back()),
          .last_third_k = sources.scales.limber_k};
}

/// How many multipoles' transfer functions fit in the memory allowed, in whole packs.
std::size_t multipoles_held(const RadialSources& sources, const Precision& precision) {
  return kLanes * static_cast<std::size_t>(
                      std::max(1.0, precision.line_bytes / LineOfSight::bytes_a_pack(sources, precision)));
}

/// Those of the multipoles to which the waves of the line of sight reach.
std::vector<int> within_reach(std::vector<int> multipoles, const Scales& scales) {
  constexpr double kEvanescentWidths = 6;  // There a radial function has fallen to 1e-6 of its peak.
  const Space& space = scales.space;
  const double equator = space.is_closed() ? std::numbers::pi / 2 / space.wavenumber() : HUGE_VAL;
  const double phase =
      std::hypot(scales.curved_sky_k, space.wavenumber()) * space.sine(std::min(scales.today, equator));
  const double last =
      phase +
      kEvanescentWidths * std::cbrt(phase * std::pow(space.cosine(space.is_closed() ? 0 : scales.today), 2)) +
      2;
  std::erase_if(multipoles, [&](int l) { return l > last; });
  return multipoles;
}

}  // namespace

struct HarmonicTransfer::Data {
  Request request;
  Perturbations perturbations;
  int l_max, potential_l_max;
  std::vector<int> multipoles{}, potential_multipoles{};  ///< The second starts with the first.
  std::vector<int> line_multipoles{};                     ///< The first of those.
  MultipoleGrid grid{}, potential_grid{};
  std::optional<LineOfSight> transfer{};            ///< Unset if it is too large to keep...
  std::shared_ptr<const RaggedRows> source_rows{};  ///< ...and only then are these.
  std::optional<FlatSky> flat_sky{};
  std::optional<NearLenses> near_lenses{};

  double rescale(double k) const {
    return request.lensing_rescale * std::pow(k / request.lensing_pivot, request.lensing_tilt);
  }

  /// 4 pi times the integral over ln k of the primordial power and each product of transfer functions.
  Products integrate(const LineOfSight& line, std::span<const int> ells, const Primordial& primordial,
                     const Executor& executor) const;
  /// The same at all the multipoles, from the transfer functions that are kept or from new ones, group by
  /// group.
  Products integrate(const Primordial& primordial, const Executor& executor) const;
};

Products HarmonicTransfer::Data::integrate(const Primordial& primordial, const Executor& executor) const {
  if (transfer) return integrate(*transfer, line_multipoles, primordial, executor);
  const RadialSources sources = radial(perturbations.cmb_sources(), *source_rows);
  const std::size_t group = multipoles_held(sources, perturbations.precision());
  Products all;
  for (std::size_t first = 0; first < line_multipoles.size(); first += group) {
    const std::span<const int> ells =
        std::span(line_multipoles).subspan(first, std::min(group, line_multipoles.size() - first));
    const LineOfSight line(sources, {ells.begin(), ells.end()}, perturbations.precision(), executor);
    const Products part = integrate(line, ells, primordial, executor);
    for (int product = 0; product < kProducts; ++product)
      std::ranges::copy(part[product], std::back_inserter(all[product]));
  }
  return all;
}

Products HarmonicTransfer::Data::integrate(const LineOfSight& line, std::span<const int> ells,
                                           const Primordial& primordial, const Executor& executor) const {
  const std::vector<double>& k = line.wavenumbers();
  const std::size_t packs = line.packs();
  const Scales& scales = perturbations.cmb_sources().scales;
  std::vector<std::vector<Lanes>> parts((k.size() + kWavenumbersPerTask - 1) / kWavenumbersPerTask);
  executor.for_each(parts.size(), [&](std::size_t task) {
    parts[task].assign(packs * kProducts, 0.0);
    with_instruction_set(executor.instruction_set(), [&]<class Isa>(Isa) {
      using V = Doubles<Isa>;
      for (std::size_t i = task * kWavenumbersPerTask;
           i < std::min(k.size(), (task + 1) * kWavenumbersPerTask); ++i) {
        const double weight = line.weights()[i] * std::max(scales.curved_sky_share(k[i]), 0.0);
        const double root = std::sqrt(weight * primordial.power(k[i]) / primordial.amplitude);
        const double lensing = i < line.third_count() ? rescale(k[i]) : 0.0;
        for (std::size_t pack = 0; pack < packs; ++pack) {
          V* sums = as<V>(&parts[task][pack * kProducts]);
          const V t = root * V(line.row(CmbSources::kTemperature, i)[pack]),
                  e = root * V(line.row(CmbSources::kPolarisation, i)[pack]);
          sums[kTT] += t * t;
          sums[kEE] += e * e;
          sums[kTE] += t * e;
          if (lensing == 0) continue;
          const V p = root * lensing * V(line.row(CmbSources::kLensing, i)[pack]);
          sums[kTP] += t * p;
          sums[kEP] += e * p;
          sums[kPP] += p * p;
        }
      }
    });
  });

  Products spectra;
  spectra.fill(std::vector<double>(ells.size()));
  for (std::size_t i = 0; i < ells.size(); ++i) {
    const double l = ells[i], spin = std::sqrt((l - 1) * l * (l + 1) * (l + 2));
    const std::array<double, kProducts> factors{1, spin * spin, spin, 1, spin, 1};
    for (int product = 0; product < kProducts; ++product) {
      for (const auto& part : parts)
        spectra[product][i] += part[i / kLanes * kProducts + product][i % kLanes];
      spectra[product][i] *= 4 * std::numbers::pi * primordial.amplitude * factors[product];
    }
  }
  return spectra;
}

HarmonicTransfer::HarmonicTransfer(const Model& model, const Perturbations& perturbations,
                                   const std::shared_ptr<const RaggedRows>& source_rows,
                                   const Executor& executor) {
  const CmbSources& sources = perturbations.cmb_sources();
  const Precision& precision = sources.scales.precision;
  const PlannedMultipoles& planned = perturbations.plan().multipoles;
  const auto data = std::make_shared<Data>(Data{model.request, perturbations, planned.unlensed_l_max,
                                                planned.potential_l_max, planned.sampled, planned.potential});
  data->line_multipoles = within_reach(planned.sampled, sources.scales);
  const RadialSources line_sources = radial(sources, *source_rows);
  if (data->line_multipoles.size() > multipoles_held(line_sources, precision))
    data->source_rows = source_rows;
  executor.for_each(5, [&](std::size_t task) {
    if (task == 0 && !data->source_rows)
      data->transfer.emplace(line_sources, data->line_multipoles, precision, executor);
    if (task == 4 && sources.scales.flat_sky_k < sources.scales.cmb_k)
      data->flat_sky.emplace(sources, *source_rows, data->multipoles.back(), planned.step, executor);
    if (task == 1) data->grid = {data->multipoles, planned, data->l_max};
    if (task == 2) data->potential_grid = {data->potential_multipoles, planned, data->potential_l_max};
    if (task == 3 && model.request.lensing_potential &&
        (model.request.temperature || model.request.polarisation))
      data->near_lenses.emplace(sources, *source_rows, data->multipoles, executor.instruction_set());
  });
  data_ = data;
}

std::optional<double> HarmonicTransfer::unresolved_feature(const Primordial& primordial) const {
  // Projection smooths a narrow feature tenfold or more, so this leaves under 0.1% in the spectra.
  constexpr double kLargestMiss = 0.01;
  const double radius = data_->perturbations.cmb_sources().scales.last_scattering_radius();
  std::vector<double> sampled;
  sampled.reserve(data_->multipoles.size());
  for (const int l : data_->multipoles) sampled.push_back(primordial.power((l + 0.5) / radius));
  const std::vector<double> all = data_->grid.fill(sampled, 0);
  for (int l = 2; l <= data_->request.l_max; ++l) {
    const double k = (l + 0.5) / radius;
    if (std::abs(all[l] / primordial.power(k) - 1) > kLargestMiss) return k;
  }
  return std::nullopt;
}

AngularSpectra HarmonicTransfer::spectra(const Primordial& primordial, const LensingCorrection& correction,
                                         const Executor& executor, ErrorBudget& errors) const {
  const Data& data = *data_;
  auto sampled = data.integrate(primordial, executor);
  for (std::vector<double>& product : sampled) product.resize(data.multipoles.size());
  if (data.flat_sky) {
    const FlatSky::Spectra flat = data.flat_sky->spectra(data.multipoles, primordial, executor);
    for (std::size_t i = 0; i < data.multipoles.size(); ++i) {
      sampled[kTT][i] += flat.tt[i];
      sampled[kEE][i] += flat.ee[i];
      sampled[kTE][i] += flat.te[i];
    }
  }
  const LimberSpectra limber = limber_spectra(
      data.perturbations.cmb_sources(), data.perturbations.wavenumbers(), data.potential_multipoles,
      primordial, correction, [&](double k) { return data.rescale(k); }, executor);
  sampled[kPP].resize(limber.pp.size());
  for (std::size_t i = 0; i < limber.pp.size(); ++i) sampled[kPP][i] += limber.pp[i];
  for (std::size_t i = 0; i < data.multipoles.size(); ++i) {
    sampled[kTT][i] += limber.tt[i];
    sampled[kTP][i] += limber.tp[i];
  }
  if (data.near_lenses) {
    std::vector<double> power = data.perturbations.cmb_sources().k;
    for (double& value : power) value = primordial.power(value) * data.rescale(value);
    data.near_lenses->add(power, sampled[kTP], sampled[kEP]);
  }
  AngularSpectra spectra{.bb = std::vector<double>(data.l_max + 1)};
  const std::array<std::vector<double>*, kProducts> filled{&spectra.tt, &spectra.ee, &spectra.te,
                                                           &spectra.tp, &spectra.ep, &spectra.pp};
  constexpr std::array<int, kProducts> kPowers{2, 2, 2, 3, 3, 4};
  executor.for_each(kProducts, [&](std::size_t task) {
    const std::size_t i = kProducts - 1 - task;  // The potential's is the longest.
    *filled[i] = (i == kPP ? data.potential_grid : data.grid).fill(sampled[i], kPowers[i]);
  });
  if (data.request.temperature)
    data.grid.estimate(sampled[kTT], kPowers[kTT], data.request.l_max, Spectrum::tt, errors);
  if (data.request.polarisation)
    data.grid.estimate(sampled[kEE], kPowers[kEE], data.request.l_max, Spectrum::ee, errors);
  return spectra;
}

}  // namespace darkdecay
