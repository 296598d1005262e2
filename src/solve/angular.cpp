#include "solve/angular.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/message.hpp"
#include "numerics/smooth_step.hpp"
#include "projection/cl_table.hpp"
#include "projection/lensing.hpp"
#include "projection/margin_errors.hpp"
#include "projection/nonlinear_lensing.hpp"

namespace darkdecay {
namespace {

/// A_L multiplies the potential's power (Calabrese et al. 2008).
void scale_potential(AngularSpectra& spectra, double amplitude) {
  for (double& cl : spectra.pp) cl *= amplitude;
  for (double& cl : spectra.tp) cl *= std::sqrt(amplitude);
  for (double& cl : spectra.ep) cl *= std::sqrt(amplitude);
}

/// The tensors' spectra under the scalars' names, cut or padded to l_max.
Table tensor_table(const AngularSpectra& tensors, const Request& request) {
  Table table;
  table.add("l", std::vector<double>(request.l_max + 1));
  std::iota(table.columns[0].begin(), table.columns[0].end(), 0.0);
  const auto add = [&](const char* name, std::vector<double> cl) {
    cl.resize(table.rows());
    table.add(name, std::move(cl));
  };
  if (request.temperature) add("TT", tensors.tt);
  if (request.polarisation) add("EE", tensors.ee);
  if (request.temperature && request.polarisation) add("TE", tensors.te);
  if (request.polarisation) add("BB", tensors.bb);
  return table;
}

/// Adds `share(l)` of each multipole.
template <class Share>
void add_tensors(const AngularSpectra& tensors, const Share& share, AngularSpectra& total) {
  for (const auto kind :
       {&AngularSpectra::tt, &AngularSpectra::ee, &AngularSpectra::te, &AngularSpectra::bb}) {
    for (std::size_t l = 0; l < std::min((tensors.*kind).size(), (total.*kind).size()); ++l)
      (total.*kind)[l] += share(static_cast<double>(l)) * (tensors.*kind)[l];
  }
}

}  // namespace

void add_angular_spectra(const Model& model, Solution::Data& data, Stages& stages) {
  const Transfers& transfers = *data.transfers;
  const Executor& executor = stages.executor();
  const Request& request = model.request;
  AngularSpectra tensors;
  if (transfers.tensors) {
    tensors = transfers.tensors->spectra(data.primordial);
    data.tensor = tensor_table(tensors, request);
    if (!request.scalars) data.unlensed = cl_table(tensors, request);
  }
  if (!transfers.harmonic || !transfers.perturbations || !data.matter) return;
  const Precision& precision = transfers.perturbations->precision();
  LensingCorrection correction;
  if (needs_nonlinear_lensing(request)) {
    const SpectrumPoints modes(transfers.perturbations->wavenumbers(), data.primordial);
    const NonlinearModel& nonlinear = *data.matter->nonlinear();
    const char* name = model.nonlinear.fit == NonlinearFit::halofit ? "halofit" : "hmcode";
    correction = stages.run(name, [&] { return nonlinear_lensing(nonlinear, modes, precision, executor); });
  }
  const HarmonicTransfer& harmonic = *transfers.harmonic;
  AngularSpectra unlensed = stages.run("angular spectra", [&] {
    return harmonic.spectra(data.primordial, correction, executor, data.estimates);
  });
  scale_potential(unlensed, request.lensing_amplitude);
  if (transfers.tensors) {
    data.scalar = cl_table(unlensed, request);
    add_tensors(
        tensors, [](double) { return 1.0; }, unlensed);
  }
  data.unlensed = cl_table(unlensed, request);
  if (!request.lensed) return;
  // Lensing needs smooth spectra, and the tensors end abruptly. So their last multipoles go around it.
  const auto unlensed_share = [&](double l) {
    return smooth_step(l, 0.6 * request.tensor_l_max, request.tensor_l_max);
  };
  add_tensors(
      tensors, [&](double l) { return -unlensed_share(l); }, unlensed);
  if (!request.temperature) unlensed.tt = unlensed.te = {};
  if (!request.polarisation) unlensed.ee = unlensed.te = {};
  AngularSpectra lensed =
      stages.run("lensing", [&] { return lens(unlensed, request.l_max, precision, executor); });
  add_tensors(tensors, unlensed_share, lensed);
  estimate_margin_errors(unlensed, lensed, data.estimates);
  lensed.pp = std::move(unlensed.pp);
  lensed.tp = std::move(unlensed.tp);
  lensed.ep = std::move(unlensed.ep);
  data.lensed = cl_table(lensed, request);
}

NamedValues primordial_parameters(const Primordial& primordial, const Request& request) {
  const double ln_amplitude = std::log(1e10 * primordial.amplitude);
  NamedValues values{{"A_s", primordial.amplitude},   {"ln10^{10}A_s", ln_amplitude},
                     {"ln_A_s_1e10", ln_amplitude},   {"n_s", primordial.tilt},
                     {"alpha_s", primordial.running}, {"beta_s", primordial.running_of_running},
                     {"k_pivot", primordial.pivot},   {"A_L", request.lensing_amplitude}};
  if (!request.tensors) return values;
  constexpr double kLowPivot = 0.002;
  values.insert(values.end(), {{"r", primordial.tensor_ratio},
                               {"r_0002", primordial.tensor_power(kLowPivot) / primordial.power(kLowPivot)},
                               {"n_t", primordial.n_t()},
                               {"alpha_t", primordial.alpha_t()}});
  return values;
}

void warn_of_table(const Solution::Data& data, std::vector<std::string>& warnings) {
  const Transfers& transfers = *data.transfers;
  const std::optional<PowerTable>& table = data.primordial.shape;
  if (!table || !transfers.perturbations) return;
  const std::span<const double> k = transfers.perturbations->wavenumbers();
  if (std::log(k.front()) < table->first_ln_k() || std::log(k.back()) > table->last_ln_k()) {
    warnings.push_back(message(
        "Pk_ini_file covers k = ", std::exp(table->first_ln_k()), " to ", std::exp(table->last_ln_k()),
        "/Mpc; power laws continue it to the range that is solved, ", k.front(), " to ", k.back(), "/Mpc"));
  }
  if (const auto feature =
          transfers.harmonic ? transfers.harmonic->unresolved_feature(data.primordial) : std::nullopt) {
    warnings.push_back(message(
        "Pk_ini_file has a feature near k = ", *feature,
        "/Mpc that is narrower than the steps in l: raise accuracy, and see that the spectra settle"));
  }
}

}  // namespace darkdecay
