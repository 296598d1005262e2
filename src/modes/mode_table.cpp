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

void ModeTable::set_histories(std::size_t first_mode, std::vector<History> histories) {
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
  if (!histories_.front().packs.empty()) snapshot.histories = histories_;
  return snapshot;
}

Snapshot ModeTable::snapshot(double tau, std::span<const double> k) const {
  if (std::ranges::equal(k, k_)) return solved_snapshot(tau);
  std::vector<Stencil<kWavenumberOrder>> plain, scaled;
  for (const double wavenumber : k) {
    Stencil<kWavenumberOrder> stencil = plain.emplace_back(in_k_.value(std::log(wavenumber)));
    for (int i = 0; i < kWavenumberOrder; ++i)
      stencil.weights[i] *= density_scale(wavenumber) / density_scale(k_[stencil.first + i]);
    scaled.push_back(stencil);
  }

  Snapshot snapshot{tau, {k.begin(), k.end()}, std::vector<std::vector<double>>(kept_.back() + 1), {}};
  const auto interpolated = [&](int index, const std::vector<double>& solved) {
    std::vector<double> values;
    values.reserve(k.size());
    for (const auto& stencil : is_potential(index) ? plain : scaled)
      values.push_back(stencil.apply([&](std::size_t mode) { return solved[mode]; }));
    return values;
  };
  for (const int index : kept_) snapshot.fields[index] = interpolated(index, field(index, tau));
  for (int slot = 0; slot < kMostSubstances; ++slot) {
    const int flux = flux_field(slot);
    if (kept(flux)) snapshot.flux_rates[slot] = interpolated(flux, rate(flux, tau));
  }
  if (histories_.front().packs.empty()) return snapshot;
  snapshot.histories.resize(k.size(), histories_.front());
  for (std::size_t i = 0; i < k.size(); ++i) {
    for (std::size_t pack = 0; pack < histories_.front().packs.size(); ++pack) {
      Lanes sum = 0.0;
      for (int n = 0; n < kWavenumberOrder; ++n)
        sum += scaled[i].weights[n] * histories_[scaled[i].first + n].packs[pack];
      snapshot.histories[i].packs[pack] = sum;
    }
  }
  return snapshot;
}

}  // namespace darkdecay
