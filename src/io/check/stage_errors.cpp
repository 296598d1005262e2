#include "io/check/stage_errors.hpp"

#include <algorithm>
#include <cmath>

#include "io/input/numbers.hpp"

namespace darkdecay {
namespace {

/// The error of a spectrum that is made of another, and shares its relative error.
ErrorBudget::Entry passed_on(const ErrorBudget::Entry& entry, Spectrum to, double place) {
  return {entry.error, place, entry.error / tolerance(to, place), place};
}

ErrorBudget::Entry in_quadrature(const ErrorBudget::Entry& a, const ErrorBudget::Entry& b) {
  return {std::hypot(a.error, b.error), (a.error > b.error ? a : b).place, std::hypot(a.excess, b.excess),
          (a.excess > b.excess ? a : b).excess_place};
}

/// TE has the errors of both amplitudes, and its own from their phases.
ErrorBudget::Entry cross(const ErrorBudget::Entry& tt, const ErrorBudget::Entry& ee, ErrorBudget::Entry own) {
  if (const double shared = std::sqrt(tt.error * ee.error); shared > own.error) {
    own.error = shared;
    own.place = ee.place;
  }
  return own;
}

}  // namespace

std::string place_text(bool is_multipole, double place) {
  return is_multipole ? "l = " + std::to_string(std::lround(place))
                      : "k = " + rounded_text(place, 3) + "/Mpc";
}

std::vector<SpectrumChange> stage_errors(const Solution::Data& data, Accuracy accuracy) {
  std::vector<SpectrumChange> errors;
  if (!data.transfers->perturbations) return errors;
  const auto add = [&](bool is_held, Spectrum spectrum, const char* name, const char* quantity,
                       const ErrorBudget::Entry& entry) {
    if (!is_held) return;
    errors.push_back({name, entry.error, place_text(is_angular(spectrum), entry.place), quantity,
                      entry.excess / promise_of(accuracy),
                      place_text(is_angular(spectrum), entry.excess_place)});
  };
  const Contents& contents = data.contents;
  const ErrorBudget& budget = data.estimates;
  const ErrorBudget::Entry tt = budget.total(Spectrum::tt), ee = budget.total(Spectrum::ee),
                           pp = budget.total(Spectrum::pp), pk = budget.total(Spectrum::pk);
  add(contents.temperature, Spectrum::tt, "TT", "tt", tt);
  add(contents.polarisation, Spectrum::ee, "EE", "ee", ee);
  add(contents.temperature && contents.polarisation, Spectrum::te, "TE", "te",
      cross(tt, ee, budget.total(Spectrum::te)));
  add(contents.polarisation && contents.lensed, Spectrum::bb, "BB", "bb",
      in_quadrature(budget.total(Spectrum::bb),
                    passed_on(in_quadrature(ee, pp), Spectrum::bb, contents.l_max)));
  add(contents.lensing_potential, Spectrum::pp, "phiphi", "pp", pp);
  add(contents.matter_power, Spectrum::pk, "P_m", "pk", pk);
  add(contents.matter_power && contents.distinct_cdm_baryons, Spectrum::pk_cb, "P_cb", "pk_cb",
      budget.total(Spectrum::pk_cb));
  const double looser =
      tolerance(Spectrum::pk_nonlinear, kLowestPromisedK) / tolerance(Spectrum::pk, kLowestPromisedK);
  add(contents.matter_power && contents.nonlinear, Spectrum::pk_nonlinear, "nonlinear P_m", "pk_nonlinear",
      {pk.error, pk.place, pk.excess / looser, pk.excess_place});
  return errors;
}

}  // namespace darkdecay
