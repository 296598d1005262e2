#include "modes/mode_table.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

namespace darkdecay {
namespace {

// Densities rise as k^2 up to about this wavenumber, in 1/Mpc, which polynomials in ln k follow poorly.
constexpr double kTurnover = 0.02;

double density_scale(double k) { return k * k / (k * k + kTurnover * kTurnover); }

bool is_potential(int field) {
  return field == kPhi || field == kPsi || field == kAlpha || field == kEta || field == kAlphaPrime;
}

}  // namespace

ModeTable::ModeTable(std::vector<double> wavenumbers, const std::vector<double>& times,
                     std::vector<double> exact_times, std::vector<int> kept)
    : k_(std::move(wavenumbers)),
      times_(times),
      exact_times_(std::move(exact_times)),
      kept_(std::move(kept)),
      in_time_(logarithms(times)),
      in_k_(logarithms(k_)),
      values_(new double[offset(times_.size() + exact_times_.size(), 0)]),
      histories_(k_.size()) {
  std::sort(exact_times_.begin(), exact_times_.end());
  for (const double k : k_) inverse_scales_.push_back(1 / density_scale(k));
}

std::array<Sampling, 2> ModeTable::samplings(std::size_t first_mode) {
  const auto recorder = [this, first_mode](std::size_t first_time) {
    return [this, first_mode, first_time](std::size_t time, const Lanes* fields) {
      for (std::size_t i = 0; i < kept_.size(); ++i)
        fields[kept_[i]].store(&values_[offset(first_time + time, i) + first_mode]);
    };
  };
  return {Sampling{times_, recorder(0)}, Sampling{exact_times_, recorder(times_.size())}};
}

void ModeTable::set_histories(std::size_t first_mode, Histories histories) {
  std::move(histories.begin(), histories.end(), histories_.begin() + first_mode);
}

bool ModeTable::kept(int field) const { return std::ranges::find(kept_, field) != kept_.end(); }

std::size_t ModeTable::slot(int field) const {
  const auto found = std::find(kept_.begin(), kept_.end(), field);
  if (found == kept_.end()) throw std::logic_error("that field of the perturbations was not kept");
  return found - kept_.begin();
}

std::vector<double> ModeTable::combine(int field, const Stencil<kTimeOrder>& stencil, double factor) const {
  std::vector<double> result(k_.size());
  const double* values = &values_[offset(0, slot(field))];
  const std::size_t stride = offset(1, 0);
  for (std::size_t mode = 0; mode < k_.size(); mode += kLanes) {
    const Lanes sum =
        stencil.apply([&](std::size_t time) { return Lanes::load(values + time * stride + mode); });
    (factor * sum).store(&result[mode]);
  }
  return result;
}

std::vector<double> ModeTable::field(int field, double tau) const {
  const auto exact = std::find(exact_times_.begin(), exact_times_.end(), tau);
  if (exact == exact_times_.end()) return combine(field, in_time_.value(std::log(tau)), 1);
  const double* first = &values_[offset(times_.size() + (exact - exact_times_.begin()), slot(field))];
  return {first, first + k_.size()};
}

std::vector<double> ModeTable::rate(int field, double tau) const {
  return combine(field, in_time_.derivative(std::log(tau)), 1 / tau);
}

Snapshot ModeTable::solved_snapshot(double tau) const {
  Snapshot snapshot{tau, k_, std::vector<std::vector<double>>(kept_.back() + 1), {}};
  for (const int index : kept_) snapshot.fields[index] = field(index, tau);
  for (int slot = 0; slot < kMostSubstances; ++slot) {
    if (kept(flux_field(slot))) snapshot.flux_rates[slot] = rate(flux_field(slot), tau);
  }
  if (histories_.front()) snapshot.histories = histories_;
  return snapshot;
}

Snapshot ModeTable::snapshot(double tau, std::span<const double> k, InstructionSet set) const {
  if (std::ranges::equal(k, k_)) return solved_snapshot(tau);
  // A wavenumber that was solved takes that mode's values as they are.
  struct Place {
    std::optional<std::size_t> mode;
    Stencil<kWavenumberOrder> plain{}, scaled{};
  };
  std::vector<Place> places(k.size());
  for (std::size_t i = 0, above = 0; i < k.size(); ++i) {
    Place& place = places[i];
    place.scaled = place.plain = in_k_.next_value(std::log(k[i]), above);
    if (above > 0 && k_[above - 1] == k[i]) {
      place.mode = above - 1;
      continue;
    }
    const double scale = density_scale(k[i]);
    for (int n = 0; n < kWavenumberOrder; ++n)
      place.scaled.weights[n] *= scale * inverse_scales_[place.scaled.first + n];
  }

  Snapshot snapshot{tau, {k.begin(), k.end()}, std::vector<std::vector<double>>(kept_.back() + 1), {}};
  const auto interpolated = [&](int index, const std::vector<double>& solved) {
    std::vector<double> values;
    values.reserve(k.size());
    for (const Place& place : places) {
      const auto& stencil = is_potential(index) ? place.plain : place.scaled;
      values.push_back(place.mode ? solved[*place.mode]
                                  : stencil.apply([&](std::size_t mode) { return solved[mode]; }));
    }
    return values;
  };
  for (const int index : kept_) snapshot.fields[index] = interpolated(index, field(index, tau));
  for (int slot = 0; slot < kMostSubstances; ++slot) {
    const int flux = flux_field(slot);
    if (kept(flux)) snapshot.flux_rates[slot] = interpolated(flux, rate(flux, tau));
  }
  if (!histories_.front()) return snapshot;
  for (const Place& place : places)
    snapshot.histories.push_back(place.mode ? histories_[*place.mode] : history_between(place.scaled, set));
  return snapshot;
}

std::shared_ptr<const History> ModeTable::history_between(const Stencil<kWavenumberOrder>& stencil,
                                                          InstructionSet set) const {
  auto history = std::make_shared<History>(histories_.front()->capacity());
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    std::array<const V*, kWavenumberOrder> modes;
    for (int n = 0; n < kWavenumberOrder; ++n) modes[n] = as<V>(histories_[stencil.first + n]->packs.data());
    V* const out = as<V>(history->packs.data());
    for (std::size_t pack = 0, end = history->packs.size(); pack < end; ++pack) {
      V sum = 0.0;
#pragma GCC unroll 8
      for (int n = 0; n < kWavenumberOrder; ++n) sum += stencil.weights[n] * modes[n][pack];
      out[pack] = sum;
    }
  });
  return history;
}

}  // namespace darkdecay
