// Solution's members: each checks what it is asked for, and hands over to a stage.
#include "darkdecay/solution.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "matter/growth.hpp"
#include "solve/solve.hpp"

namespace darkdecay {
namespace {

/// Redshifts above this have no meaning for a solver that starts after nucleosynthesis.
constexpr double kHighestRedshift = 1e14;
/// Perturbations are tabulated finely enough up to here, whatever the request. Earlier, baryons still ring.
constexpr double kAlwaysSolvedRedshift = 100;
/// The share of a variance that may come from unsolved wavenumbers. The guess there is good to a few
/// percent, so sigma stays good to 1e-4.
constexpr double kMostGuessedVariance = 5e-3;

std::string text(double value) {
  char digits[32];
  return {digits, std::to_chars(digits, digits + sizeof digits, value, std::chars_format::general, 7).ptr};
}

void check_range(const char* name, double value, double lowest, double highest, const char* advice = "") {
  if (value >= lowest && value <= highest) return;
  throw InputError(std::string(name) + " = " + text(value) + " is outside the range " + text(lowest) +
                   " to " + text(highest) + advice);
}

const Background& background_of(const Solution::Data& data) { return data.transfers->universe.background; }

double scale_factor(double z) {
  check_range("z", z, 0, kHighestRedshift);
  return 1 / (1 + z);
}

Growth large_scale_growth(const Solution::Data& data, double z, bool smooth_relics) {
  const RelicGrowth relics = smooth_relics ? RelicGrowth::smooth : RelicGrowth::clustered;
  return background_of(data).growth(scale_factor(z), relics);
}

/// The perturbations, if the request has P(k) or transfer functions, and they reach this redshift.
const Perturbations& perturbations_at(const Solution::Data& data, double z) {
  const Transfers& transfers = *data.transfers;
  if (!transfers.perturbations || !transfers.model.request.matter()) {
    throw InputError("the matter power spectrum was not computed: add mPk to output");
  }
  check_range("z", z, 0, std::max(data.contents.z_max, kAlwaysSolvedRedshift), ": raise z_max_pk");
  return *transfers.perturbations;
}

const MatterPower& matter_at(const Solution::Data& data, double z, std::span<const double> k = {}) {
  const double k_max = perturbations_at(data, z).wavenumbers().back();
  for (const double value : k) {
    if (!(value > 0)) throw InputError("k = " + text(value) + " is not positive");
    check_range("k", value, 0, k_max, " in 1/Mpc: raise P_k_max_1/Mpc");
  }
  return data.matter.value();  // NOLINT(bugprone-unchecked-optional-access): set with the perturbations
}

const TransferSlices& slices_at(const Solution::Data& data, double z, std::span<const double> k = {}) {
  matter_at(data, z, k);
  return *data.transfers->slices;
}

double finite(double value, const char* name) {
  if (!std::isfinite(value)) throw SolverError(std::string(name) + " is not finite");
  return value;
}

void require_nonlinear(const Contents& contents) {
  if (contents.nonlinear) return;
  throw InputError("nonlinear spectra were not computed: set non_linear = halofit or hmcode");
}

void require_density(Field field) {
  if (field == Field::weyl)
    throw InputError("this quantity is defined for densities, not for the Weyl potential");
}

}  // namespace

const Contents& Solution::contents() const { return data_->contents; }

const Table& Solution::unlensed_cl() const {
  const std::optional<Table>& table = data_->unlensed;
  if (!table) throw InputError("angular spectra were not computed: add tCl, pCl or lCl to output");
  return *table;
}

const Table& Solution::lensed_cl() const {
  const std::optional<Table>& table = data_->lensed;
  if (!table)
    throw InputError("lensed spectra were not computed: set lensing = yes and output = tCl,pCl,lCl");
  return *table;
}

const Table& Solution::scalar_cl() const {
  if (!data_->transfers->model.request.scalars) throw InputError("scalars were not computed: add s to modes");
  const std::optional<Table>& table = data_->scalar;
  return table ? *table : unlensed_cl();
}

const Table& Solution::tensor_cl() const {
  const std::optional<Table>& table = data_->tensor;
  if (!table) throw InputError("tensors were not computed: add t to modes, and tCl or pCl to output");
  return *table;
}

double Solution::power(double k, double z, Field field, Regime regime) const {
  return power(std::span(&k, 1), z, field, regime).front();
}

std::vector<double> Solution::power(std::span<const double> k, double z, Field field, Regime regime) const {
  const MatterPower& matter = matter_at(*data_, z, k);
  if (regime == Regime::nonlinear) require_nonlinear(contents());
  return matter.power(k, z, field, regime);
}

std::vector<double> Solution::wavenumbers(double z) const {
  std::vector<double> k = slices_at(*data_, z).at(z, Ripple::include)->wavenumbers();
  const auto covering = std::ranges::lower_bound(k, contents().k_max);
  if (covering != k.end()) k.erase(covering + 1, k.end());
  return k;
}

double Solution::nonlinear_wavenumber(double z, Field field) const {
  const MatterPower& matter = matter_at(*data_, z);
  require_nonlinear(contents());
  const std::optional<double> scale = matter.nonlinear()->nonlinear_wavenumber(z, field);
  if (!scale) throw ComputationError("no scale is nonlinear at z = " + text(z));
  if (*scale > data_->transfers->slices->k_max()) {
    throw InputError("the nonlinear scale at z = " + text(z) + " is past the last wavenumber solved: raise " +
                     "P_k_max_1/Mpc to " + text(std::ceil(2 * *scale)));
  }
  return *scale;
}

double Solution::sigma(double radius, double z, Field field) const {
  require_density(field);
  check_range("R", radius, 1e-6, 1e6, " in Mpc");
  const Variance variance = matter_at(*data_, z).variance(radius, z, field);
  if (variance.guessed > kMostGuessedVariance * variance.total) {
    throw InputError("sigma at R = " + text(radius) + " Mpc needs more wavenumbers: raise P_k_max_1/Mpc to " +
                     text(std::ceil(std::max(10 / radius, 2 * data_->transfers->slices->k_max()))));
  }
  return finite(std::sqrt(variance.total), "sigma(R)");
}

double Solution::sigma8(double z, Field field) const {
  return sigma(sigma8_radius(background_of(*data_)), z, field);
}

double Solution::f_sigma8(double z, Field field) const {
  require_density(field);
  return finite(sigma_rate(matter_at(*data_, z), sigma8_radius(background_of(*data_)), z, field), "f sigma8");
}

double Solution::tracer_f_sigma8(double z, Field field) const {
  require_density(field);
  if (background_of(*data_).cosmology().decays.empty()) return f_sigma8(z, field);
  return finite(tracer_sigma_rate(slices_at(*data_, z), data_->primordial,
                                  sigma8_radius(background_of(*data_)), z, field),
                "f sigma8");
}

double Solution::growth_factor(double k, double z, Field field) const {
  return mode_growth_factor(slices_at(*data_, z, std::span(&k, 1)), k, z, field);
}

double Solution::growth_rate(double k, double z, Field field) const {
  return mode_growth_rate(slices_at(*data_, z, std::span(&k, 1)), k, z, field);
}

double Solution::large_scale_growth_factor(double z, bool smooth_relics) const {
  return large_scale_growth(*data_, z, smooth_relics).factor;
}

double Solution::large_scale_growth_rate(double z, bool smooth_relics) const {
  return large_scale_growth(*data_, z, smooth_relics).rate;
}

Table Solution::transfer(double z) const { return transfer(wavenumbers(z), z); }

Table Solution::transfer(std::span<const double> k, double z) const {
  const bool densities = contents().density_transfer, velocities = contents().velocity_transfer;
  if (!densities && !velocities)
    throw InputError("transfer functions were not computed: add mTk or vTk to output");
  const Perturbations& perturbations = perturbations_at(*data_, z);
  const std::span<const double> solved = perturbations.wavenumbers();
  std::vector<double> k_over_h;
  k_over_h.reserve(k.size());
  for (const double value : k) {
    check_range("k", value, solved.front(), solved.back(), " in 1/Mpc");
    k_over_h.push_back(value / background_of(*data_).cosmology().h);
  }
  Table all = perturbations.transfer(z, k, data_->transfers->model.request.gauge);
  Table table;
  table.add("k (h/Mpc)", std::move(k_over_h));
  for (std::size_t i = 0; i < all.names.size(); ++i) {
    if (!(all.names[i].starts_with("t_") ? velocities : densities)) continue;
    if (!std::ranges::all_of(all.columns[i], [](double x) { return std::isfinite(x); })) {
      throw SolverError("the transfer function " + all.names[i] + " is not finite");
    }
    table.add(std::move(all.names[i]), std::move(all.columns[i]));
  }
  return table;
}

const std::vector<Table>& Solution::histories() const {
  const std::optional<Perturbations>& perturbations = data_->transfers->perturbations;
  if (!perturbations || contents().history_wavenumbers.empty()) {
    throw InputError("perturbation histories were not computed: set k_output_values");
  }
  return perturbations->histories();
}

Table Solution::background() const { return background_of(*data_).table(); }
Table Solution::thermodynamics() const { return data_->transfers->universe.thermodynamics.table(); }

Table Solution::primordial() const {
  const std::optional<Perturbations>& perturbations = data_->transfers->perturbations;
  const double k_max = perturbations ? perturbations->wavenumbers().back() : 10;
  constexpr double kFirst = 1e-6, kPerDecade = 10;
  std::vector<double> k, power, tensor_power;
  while (k.empty() || k.back() < k_max) {
    k.push_back(kFirst * std::pow(10, static_cast<double>(k.size()) / kPerDecade));
    power.push_back(data_->primordial.power(k.back()));
    tensor_power.push_back(data_->primordial.tensor_power(k.back()));
  }
  Table table;
  table.add("k [1/Mpc]", std::move(k));
  table.add("P_scalar(k)", std::move(power));
  if (contents().tensors) table.add("P_tensor(k)", std::move(tensor_power));
  return table;
}

double Solution::hubble(double z) const { return background_of(*data_).hubble(scale_factor(z)); }

double Solution::comoving_distance(double z) const {
  check_range("z", z, 0, kHighestRedshift);
  return background_of(*data_).comoving_distance(z);
}

double Solution::transverse_distance(double comoving_distance) const {
  return Space::of(background_of(*data_).cosmology()).sine(comoving_distance);
}

double Solution::angular_distance(double z) const { return angular_distance(0, z); }
double Solution::luminosity_distance(double z) const {
  return transverse_distance(comoving_distance(z)) * (1 + z);
}

double Solution::angular_distance(double z_near, double z_far) const {
  return transverse_distance(comoving_distance(z_far) - comoving_distance(z_near)) / (1 + z_far);
}

double Solution::redshift_at_distance(double distance) const {
  const Background& background = background_of(*data_);
  check_range("the comoving distance", distance, 0, comoving_distance(kHighestRedshift), " in Mpc");
  return std::max(0.0, 1 / background.scale_factor(background.conformal_age() - distance) - 1);
}

DensityFractions Solution::density_fractions(double z) const {
  const BackgroundState state = background_of(*data_).at(scale_factor(z));
  const double critical = state.hubble * state.hubble;
  return {.photons = state.photons / critical,
          .baryons = state.baryons / critical,
          .cdm = (state.cdm + state.others.trace()) / critical,
          .ultra_relativistic = (state.ultra_relativistic + 3 * state.others.p) / critical,
          .relics = state.relics.rho / critical,
          .parent = state.parent / critical,
          .products = state.products.rho / critical,
          .dark_energy = (state.lambda + state.fluid.rho) / critical,
          .matter = state.matter() / critical};
}

double Solution::ionisation_fraction(double z) const {
  return data_->transfers->universe.thermodynamics.at(scale_factor(z)).x_e;
}

double Solution::baryon_temperature(double z) const {
  return data_->transfers->universe.thermodynamics.at(scale_factor(z)).baryon_temperature;
}

const NamedValues& Solution::derived() const { return data_->derived; }

double Solution::derived(std::string_view name) const {
  const auto found = std::ranges::find(derived(), name, &NamedValues::value_type::first);
  if (found != derived().end()) return found->second;
  const bool needs_power = name == "sigma8" || name == "sigma8_cb" || name == "S8" || name == "Delta2_star" ||
                           name == "n_star" || name == "alpha_star";
  throw InputError(needs_power ? std::string(name) + " was not computed: add mPk to output"
                               : "this model has no derived parameter '" + std::string(name) + "'");
}

const std::vector<std::string>& Solution::warnings() const { return data_->warnings; }
const NamedValues& Solution::timings() const { return data_->timings; }

}  // namespace darkdecay
