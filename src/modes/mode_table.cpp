#include "modes/mode_table.hpp"

#include <algorithm>
#include <stdexcept>

namespace darkdecay {
namespace {

// Densities rise as k^2 up to about this wavenumber, in 1/Mpc, which polynomials in ln k follow poorly.
constexpr double kTurnover = 0.02;

double density_scale(double k) { return k * k / (k * k + kTurnover * kTurnover); }

bool is_potential(int field) {
  return field == kPhi || field == kPsi || field == kAlpha || field == kEta || field == kAlphaPrime;
}

std::vector<int> joined(std::vector<int> first, const std::vector<int>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace

ModeTable::ModeTable(std::vector<double> wavenumbers, const std::vector<double>& times,
                     std::vector<double> exact_times, const Kept& kept, std::size_t knots, InstructionSet set)
    : k_(std::move(wavenumbers)),
      times_(times),
      exact_times_(std::move(exact_times)),
      kept_(joined(kept.always, kept.at_exact_times)),
      grid_fields_(kept.always.size()),
      in_time_(logarithms(times)),
      in_k_(logarithms(k_)),
      values_(lane_packs(offset(times_.size() + exact_times_.size(), 0))),
      histories_(k_.size(), knots),
      set_(set) {
  std::sort(exact_times_.begin(), exact_times_.end());
  for (const double k : k_) inverse_scales_.push_back(1 / density_scale(k));
}

std::array<Sampling, 2> ModeTable::samplings(std::size_t first_mode) {
  const auto recorder = [this, first_mode](std::size_t first_time, std::size_t count) {
    return [this, first_mode, first_time, count](std::size_t time, const Lanes* fields) {
      for (std::size_t i = 0; i < count; ++i) fields[kept_[i]].store(row(first_time + time, i) + first_mode);
    };
  };
  return {Sampling{times_, recorder(0, grid_fields_)},
          Sampling{exact_times_, recorder(times_.size(), kept_.size())}};
}

bool ModeTable::kept(int field) const { return std::ranges::find(kept_, field) != kept_.end(); }

std::span<const int> ModeTable::fields_at(double tau) const {
  return std::span(kept_).first(is_exact(tau) ? kept_.size() : grid_fields_);
}

std::size_t ModeTable::slot(int field, std::span<const int> among) {
  const auto found = std::ranges::find(among, field);
  if (found == among.end()) throw std::logic_error("that field of the perturbations was not kept");
  return found - among.begin();
}

ModeTable::Reader ModeTable::reader(int field, const Stencil<kTimeOrder>& stencil, double factor) const {
  return {row(stencil.first, slot(field, std::span(kept_).first(grid_fields_))), offset(1, 0),
          stencil.weights, factor};
}

ModeTable::Reader ModeTable::field_reader(int field, double tau) const {
  return reader(field, in_time_.value(std::log(tau)), 1);
}

ModeTable::Reader ModeTable::rate_reader(int field, double tau) const {
  return reader(field, in_time_.derivative(std::log(tau)), 1 / tau);
}

std::vector<double> ModeTable::read(const Reader& reader) const {
  std::vector<double> result(k_.size());
  with_instruction_set(set_, [&]<class Isa>(Isa) {
    for (std::size_t mode = 0; mode < result.size(); mode += kLanes)
      reader.at<Doubles<Isa>>(mode).store(&result[mode]);
  });
  return result;
}

std::vector<double> ModeTable::field(int field, double tau) const {
  const auto exact = std::find(exact_times_.begin(), exact_times_.end(), tau);
  if (exact == exact_times_.end()) return read(field_reader(field, tau));
  const double* first = row(times_.size() + (exact - exact_times_.begin()), slot(field, kept_));
  return {first, first + k_.size()};
}

std::vector<double> ModeTable::rate(int field, double tau) const { return read(rate_reader(field, tau)); }

Snapshot ModeTable::solved_snapshot(double tau) const {
  Snapshot snapshot{tau, k_, std::vector<std::vector<double>>(std::ranges::max(kept_) + 1)};
  for (const int index : fields_at(tau)) snapshot.fields[index] = field(index, tau);
  for (int slot = 0; slot < kMostSubstances; ++slot) {
    if (kept(flux_field(slot))) snapshot.flux_rates[slot] = rate(flux_field(slot), tau);
  }
  if (histories_.knots() > 0) snapshot.histories = &histories_;
  return snapshot;
}

Snapshot ModeTable::snapshot(double tau, std::span<const double> k) const {
  Snapshot snapshot = solved_snapshot(tau);
  if (std::ranges::equal(k, k_)) return snapshot;
  snapshot.k.assign(k.begin(), k.end());
  const Places places = places_of(k);
  for (const int index : fields_at(tau)) {
    snapshot.fields[index] =
        between(snapshot.fields[index], is_potential(index) ? places.of_potentials : places.of_densities);
  }
  for (std::vector<double>& rate : snapshot.flux_rates) {
    if (!rate.empty()) rate = between(rate, places.of_densities);
  }
  if (snapshot.histories == nullptr) return snapshot;
  snapshot.interpolated = histories_between(places.of_densities);
  snapshot.histories = snapshot.interpolated.get();
  return snapshot;
}

ModeTable::Places ModeTable::places_of(std::span<const double> k) const {
  Places places{std::vector<Place>(k.size()), std::vector<Place>(k.size())};
  for (std::size_t i = 0, above = 0; i < k.size(); ++i) {
    Place &plain = places.of_potentials[i], &scaled = places.of_densities[i];
    plain = in_k_.next_value(std::log(k[i]), above);
    if (above > 0 && k_[above - 1] == k[i]) {  // A wavenumber that was solved takes that mode as it is.
      plain.weights = {};
      plain.weights[above - 1 - plain.first] = 1;
      scaled = plain;
      continue;
    }
    scaled.first = plain.first;
    (density_scale(k[i]) * Lanes::load(&inverse_scales_[plain.first]) * Lanes::load(plain.weights.data()))
        .store(scaled.weights.data());
  }
  return places;
}

std::vector<double> ModeTable::between(const std::vector<double>& solved,
                                       std::span<const Place> places) const {
  std::vector<double> values(places.size());
  with_instruction_set(set_, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    for (std::size_t i = 0; i < places.size(); ++i)
      values[i] = (V::load(places[i].weights.data()) * V::load(&solved[places[i].first])).sum();
  });
  return values;
}

std::unique_ptr<Histories> ModeTable::histories_between(std::span<const Place> places) const {
  auto result = std::make_unique<Histories>(places.size(), histories_.knots());
  with_instruction_set(set_, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    const std::size_t length = histories_.length();
    for (std::size_t i = 0; i < places.size(); ++i) {
      const Place place = places[i];
      const V* const modes = as<V>(histories_.of(place.first));
      V* const out = as<V>(result->of(i));
      for (std::size_t pack = 0; pack < length; ++pack) {
        V sum = 0.0;
#pragma GCC unroll 8
        for (int n = 0; n < kWavenumberOrder; ++n) sum += place.weights[n] * modes[n * length + pack];
        out[pack] = sum;
      }
    }
  });
  return result;
}

}  // namespace darkdecay
