#include "matter/matter_errors.hpp"

#include <algorithm>

#include "modes/matter.hpp"
#include "numerics/remainder.hpp"
#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

constexpr int kOrder = 8;  // As the table of the modes has it.
// The power without decays is known only from a law of growth, so this much of it is counted on.
constexpr double kSureShare = 0.7;

/// Both contrasts at some wavenumbers, over their rough shape.
struct Contrasts {
  Contrasts(const TransferSlice& slice, std::vector<double> ln_wavenumbers)
      : ln_k(std::move(ln_wavenumbers)) {
    TransferSlice::Curve of_matter = slice.curve(Field::matter), of_cold = slice.curve(Field::cdm_baryons);
    for (std::vector<double>* column : {&k, &matter, &cold}) column->reserve(ln_k.size());
    for (const double place : ln_k) {
      const double wavenumber = k.emplace_back(std::exp(place)), k2 = wavenumber * wavenumber;
      matter.push_back(of_matter(place, k2) / rough_contrast(k2));
      cold.push_back(of_cold(place, k2) / rough_contrast(k2));
    }
  }

  std::vector<double> ln_k, k, matter, cold;
};

/// The errors at one redshift.
class SliceErrors {
 public:
  SliceErrors(const TransferSlices& slices, const Background& background, const Request& request, double z)
      : background_(background),
        request_(request),
        slice_(slices.at(z, Ripple::include)),
        waves_(slices.perturbations().relic_waves(z)),
        modes_(*slice_, logarithms({slices.perturbations().wavenumbers().begin(),
                                    slices.perturbations().wavenumbers().end()})) {
    std::vector<double> stable(modes_.k.size());
    if (slices.perturbations().has_decays()) stable = slices.perturbations().unsuppressed_matter(z);
    for (std::size_t i = 0; i < stable.size(); ++i) stable[i] /= rough_contrast(modes_.k[i] * modes_.k[i]);
    stable_ = Spline(modes_.ln_k, std::move(stable));
  }

  /// The spline through the slice's rows, against a polynomial of higher order.
  void estimate_spline() {
    const Contrasts rows(*slice_, logarithms(slice_->wavenumbers()));
    const Lagrange<kOrder> in_k(rows.ln_k);
    std::vector<double> places(rows.k.size() - 1);
    for (std::size_t i = 0; i < places.size(); ++i) places[i] = (rows.ln_k[i] + rows.ln_k[i + 1]) / 2;
    const Contrasts middles(*slice_, std::move(places));
    for (std::size_t i = 0, above = 0; i < middles.k.size(); ++i) {
      const Stencil<kOrder> stencil = in_k.next_value(middles.ln_k[i], above);
      note(ErrorSource::wavenumbers, rows, i,
           middles.matter[i] - stencil.apply([&](std::size_t row) { return rows.matter[row]; }),
           middles.cold[i] - stencil.apply([&](std::size_t row) { return rows.cold[row]; }));
    }
  }

  /// The polynomial through the modes, against the next. The streaming species are not interpolated, but made
  /// from the cold matter's past, and so share its relative error.
  void estimate_polynomial() {
    const auto remainders = midpoint_remainders<kOrder>(modes_.ln_k);
    for (std::size_t i = 0; i < remainders.size(); ++i) {
      const double error = remainders[i].apply([&](std::size_t mode) { return modes_.cold[mode]; });
      note(ErrorSource::wavenumbers, modes_, i,
           error * std::sqrt(filled_square(modes_.matter, i) / filled_square(modes_.cold, i)), error);
    }
  }

  /// An error of the matter's contrast is one of gravity, and so moves the cold matter, by less since it
  /// changes its sign as time goes on. What the relics' waves explain is left to their own estimate: finer
  /// sums would only move the place where they fade, at a great cost.
  void estimate_streaming(const std::vector<double>& finer_matter) {
    const double error_over_change = 1 / (1 - std::pow(Perturbations::kFinerSums, -4));  // At fourth order.
    for (std::size_t i = 0; i < finer_matter.size(); ++i) {
      const double change = finer_matter[i] / rough_contrast(modes_.k[i] * modes_.k[i]) - modes_.matter[i];
      const double error = std::max(error_over_change * std::abs(change) - relic_waves(i, 0.3, 0.7), 0.0);
      note(ErrorSource::streaming, modes_, i, error, error / 4);
    }
  }

  void estimate_relic_waves() {
    for (std::size_t i = 0; i < modes_.k.size(); ++i)
      note(ErrorSource::relic_waves, modes_, i, relic_waves(i, 0.8, 1.6), 0);
  }

  const ErrorBudget& budget() const { return budget_; }

 private:
  /// Their amplitude at a mode, as in Contrasts. It fades in between those multiples of their last k.
  double relic_waves(std::size_t mode, double from, double to) const {
    const double k = modes_.k[mode];
    return waves_.strength / (k * rough_contrast(k * k)) * smooth_step(k / waves_.last_k, from, to);
  }

  void note(ErrorSource source, const Contrasts& at, std::size_t i, double matter_error, double cold_error) {
    const double share = share_in_request(request_, background_, at.k[i]);
    if (share == 0) return;
    const double allowed = kSureShare * kDecayTolerance * std::pow(stable_(at.ln_k[i], place_), 2);
    const double matter = filled_square(at.matter, i), cold = filled_square(at.cold, i);
    budget_.note(source, Spectrum::pk, at.k[i], share * 2 * matter_error / std::sqrt(matter),
                 allowed / matter);
    budget_.note(source, Spectrum::pk_cb, at.k[i], share * 2 * cold_error / std::sqrt(cold), allowed / cold);
  }

  const Background& background_;
  const Request& request_;
  std::shared_ptr<const TransferSlice> slice_;
  Perturbations::RelicWaves waves_;
  Contrasts modes_;
  Spline stable_;  ///< Like those, without decays; zero if the model has none.
  std::size_t place_ = 0;
  ErrorBudget budget_;
};

}  // namespace

void estimate_matter_errors(const TransferSlices& slices, const Background& background,
                            const Request& request, const Executor& executor, ErrorBudget& budget) {
  const std::vector<double> redshifts = extreme_redshifts(request);
  std::vector<std::vector<double>> finer(redshifts.size());
  std::vector<std::optional<SliceErrors>> errors(redshifts.size());
  executor.for_each(2 * redshifts.size(), [&](std::size_t task) {
    const std::size_t i = task / 2;
    if (task % 2 == 1) {
      finer[i] = slices.perturbations().finer_matter(redshifts[i]);
      return;
    }
    errors[i].emplace(slices, background, request, redshifts[i]).estimate_spline();
    errors[i]->estimate_polynomial();
  });
  for (std::size_t i = 0; i < redshifts.size(); ++i) {
    errors[i]->estimate_streaming(finer[i]);
    errors[i]->estimate_relic_waves();
    budget.add(errors[i]->budget());
  }
}

}  // namespace darkdecay
