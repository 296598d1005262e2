#include "io/input/build_model.hpp"

#include <algorithm>
#include <cmath>

#include "darkdecay/errors.hpp"
#include "io/input/build_decay.hpp"
#include "io/input/build_nonlinear.hpp"
#include "io/input/idle_keys.hpp"
#include "io/input/numbers.hpp"
#include "io/input/other_readings.hpp"
#include "io/input/settings.hpp"

namespace darkdecay {
namespace {

constexpr std::string_view kDistribution = "background_ncdm_distribution";

void check_relic_keys(const Settings& settings) {
  const Setting* count = settings.find("N_ncdm");
  if (count == nullptr || count->number() == 0) return;
  for (const Setting& setting : settings.given()) {
    const Key& key = setting.key();
    if (key.type != KeyType::numbers || key.name().find("_ncdm") == std::string_view::npos) continue;
    const auto length = static_cast<double>(setting.numbers().size());
    if (length == count->number()) continue;
    throw InputError(setting.described() + " has " + rounded_text(length) +
                     (length == 1 ? " value" : " values") + ", but " + count->described() +
                     " needs one for each relic" +
                     (length > count->number() ? " (a comma separates values: it is no decimal mark)" : ""));
  }
  const Setting* kinds = settings.find(kDistribution);
  const bool has_relic = kinds == nullptr || std::ranges::count(kinds->numbers(), 0.0) > 0;
  if (has_relic && settings.find("m_ncdm") == nullptr &&
      settings.setter_of("the relics' densities") == nullptr) {
    throw InputError(count->described() + " needs m_ncdm, omega_ncdm or Omega_ncdm beside it");
  }
}

/// class_decays lists the massive product among the relics.
bool is_decay_product(const Settings& settings, std::size_t index) {
  const Setting* distribution = settings.find(kDistribution);
  if (distribution == nullptr || distribution->numbers()[index] == 0) return false;
  if (distribution->numbers()[index] != 1 || settings.setter_of("the masses") == nullptr) {
    throw InputError(
        distribution->described() +
        " is not allowed; each value is 0, or 1 beside omega_ini_dcdm2 and epsilon_dcdm or m_dcdm");
  }
  return true;
}

void build_relics(const Settings& settings, Model& model) {
  for (std::size_t i = 0; i < static_cast<std::size_t>(settings.number("N_ncdm")); ++i) {
    if (is_decay_product(settings, i)) continue;
    Relic& relic = model.cosmology.relics.emplace_back();
    if (const Setting* list = settings.find("m_ncdm")) relic.mass_ev = list->numbers()[i];
    if (const Setting* list = settings.find("T_ncdm")) relic.temperature = list->numbers()[i];
    if (const Setting* list = settings.find("deg_ncdm")) relic.degeneracy = list->numbers()[i];
    if (const Setting* list = settings.find("omega_ncdm"))
      model.targets.omega_ncdm.push_back(list->numbers()[i]);
    if (const Setting* list = settings.find("Omega_ncdm"))
      model.targets.Omega_ncdm.push_back(list->numbers()[i]);
  }
  model.targets.relics_may_cool = model.targets.N_eff && settings.find("T_ncdm") == nullptr;
  if (const Setting* integral = settings.find("ncdmfft")) {
    model.methods.relics = integral->number() != 0 ? RelicMethod::integral : RelicMethod::hierarchy;
  }
}

void build_dark_energy(const Settings& settings, Cosmology& cosmology) {
  const Setting *lambda = settings.find("Omega_Lambda"), *density = settings.find("Omega_fld");
  if (lambda == nullptr && (density == nullptr || density->number() == 0)) return;
  DarkEnergyFluid& fluid = cosmology.fluid.emplace();
  if (lambda != nullptr) {
    fluid.Omega_lambda = lambda->number();
  } else {
    fluid.fixed_Omega = density->number();
  }
  fluid.w0 = settings.number("w0_fld");
  fluid.wa = settings.number("wa_fld");
  fluid.sound_speed_squared = settings.number("cs2_fld");
  fluid.use_ppf = settings.number("use_ppf") != 0;
  fluid.ppf_sound_speed_ratio = settings.number("c_gamma_over_c_fld");
  const double early = 1 + fluid.w0 + fluid.wa, today = 1 + fluid.w0;
  if (!fluid.use_ppf && early * today <= 0) {
    throw ComputationError(settings.find("use_ppf")->described() +
                           ", but w = -1 is reached with w0_fld = " + rounded_text(fluid.w0) +
                           " and wa_fld = " + rounded_text(fluid.wa) + "; that needs use_ppf = yes");
  }
}

void build_request(const Settings& settings, ParsedInput& input) {
  Request& request = input.model.request;
  if (const Setting* output = settings.find("output")) {
    request.temperature = output->includes("tCl");
    request.polarisation = output->includes("pCl");
    request.lensing_potential = output->includes("lCl");
    request.matter_power = output->includes("mPk");
    request.density_transfer = output->includes("mTk");
    request.velocity_transfer = output->includes("vTk");
  }
  if (settings.number("get_perturbations_in_current_gauge") != 0) request.history_gauge = request.gauge;
  request.k_max_in_h = settings.find("P_k_max_1/Mpc") == nullptr;
  request.z_max =
      std::max(request.z_max, *std::max_element(request.redshifts.begin(), request.redshifts.end()));

  request.lensed &= request.temperature || request.polarisation;
  request.metric_transfer &= request.density_transfer;
  request.nbody_gauge &= request.density_transfer || request.velocity_transfer;
  if (request.lensed && !request.lensing_potential) {
    throw InputError(settings.find("lensing")->described() + " needs lCl in output");
  }
  if (input.output.camb_transfer && !request.density_transfer && !request.velocity_transfer) {
    throw InputError(settings.find("write_camb_transfer")->described() + " needs mTk in output");
  }
  if (input.output.format == FileFormat::camb && (request.metric_transfer || request.nbody_gauge)) {
    const Setting* asking = settings.find(request.nbody_gauge ? "nbody_gauge_transfer_functions"
                                                              : "extra_metric_transfer_functions");
    throw InputError(asking->described() +
                     " needs format = class; write_camb_transfer = yes adds CAMB's file to those");
  }
}

}  // namespace

ParsedInput parse_input(const Parameters& parameters) {
  const Settings settings(parameters);
  // Faults of form come first: they must stop a chain even at a point that is also unphysical.
  for (const Setting& setting : settings.given()) {
    if (!setting.key().range.is_physical) setting.check_range();
  }
  check_relic_keys(settings);
  check_decay_keys(settings);
  for (const Setting& setting : settings.given()) setting.check_range();

  ParsedInput input;
  for (const std::vector<Setting>* list : {&settings.defaults(), &settings.given()}) {
    for (const Setting& setting : *list) {
      if (setting.key().store != nullptr) setting.key().store(input, setting);
    }
  }
  Model& model = input.model;
  if (const Setting* hubble = settings.find("H0")) model.cosmology.h = hubble->number() / 100;
  if (const Setting* log = settings.find("ln_A_s_1e10"))
    model.primordial.amplitude = 1e-10 * std::exp(log->number());
  build_request(settings, input);
  build_nonlinear(settings, input);
  build_decay(settings, input);
  build_relics(settings, model);
  build_dark_energy(settings, model.cosmology);
  report_idle_keys(settings, input);
  warn_of_other_readings(settings, input);
  return input;
}

}  // namespace darkdecay
