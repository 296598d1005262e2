// The input as the solver's stages read it: validated, typed, and free of alternative spellings.
// A lower-case omega is Omega h^2.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

namespace darkdecay {

/// A thermal relic with a Fermi-Dirac distribution: CLASS's ncdm.
struct Relic {
  double mass_ev = 0;
  double temperature = 0.71611;  ///< In units of the photons'.
  double degeneracy = 1;         ///< 1 is one particle and its antiparticle.

  bool operator==(const Relic&) const = default;
};

/// Products of one mass that are born with one momentum. Both are in units of the parent's mass.
/// A two-body decay has two lines; a spectrum dN/dp is a sum of many.
struct DecayLine {
  int product = 0;  ///< Which product of the outputs this line belongs to, from 0.
  double mass = 0;
  double momentum = 0;
  double multiplicity = 1;  ///< Particles a decay.

  double energy() const { return std::hypot(mass, momentum); }

  bool operator==(const DecayLine&) const = default;
};

struct Decay {
  double omega_parent = 0;  ///< The parent's density today if it did not decay.
  double rate = 0;          ///< Gamma in 1/Mpc.
  int product_count = 0;
  std::vector<DecayLine> lines;  ///< Their energies times multiplicities add up to 1.

  bool operator==(const Decay&) const = default;
};

/// Dark energy with w = w0 + wa (1 - a).
struct DarkEnergyFluid {
  double w0 = -1;
  double wa = 0;
  double sound_speed_squared = 1;
  bool use_ppf = true;
  double ppf_sound_speed_ratio = 0.4;  ///< c_Gamma over the sound speed.
  std::optional<double> fixed_Omega;   ///< If set, Lambda closes the budget; if not, the fluid does...
  double Omega_lambda = 0;             ///< ...beside this much Lambda.

  bool operator==(const DarkEnergyFluid&) const = default;
};

/// Everything that fixes the expansion history.
struct Cosmology {
  double h = 0.67810;
  double T_cmb = 2.7255;  ///< K
  double omega_b = 0.02238280;
  double omega_cdm = 0.1201075;  ///< The stable part alone.
  double N_ur = 3.044;
  std::vector<Relic> relics;
  std::optional<Decay> decay;
  std::optional<DarkEnergyFluid> fluid;

  bool operator==(const Cosmology&) const = default;
};

enum class RecombinationFit { recfast, hyrec };

struct Reionisation {
  bool enabled = true;
  std::optional<double> optical_depth;  ///< If set, it fixes the redshift.
  double redshift = 7.6711;
  double exponent = 1.5;
  double width = 0.5;
  double helium_redshift = 3.5;
  double helium_width = 0.5;

  bool operator==(const Reionisation&) const = default;
};

struct ThermalHistory {
  std::optional<double> helium_fraction;  ///< From nucleosynthesis if not set.
  RecombinationFit recombination = RecombinationFit::hyrec;
  Reionisation reionisation;
  bool lists_damping_scale = false;  ///< In the table of the thermal history.

  bool operator==(const ThermalHistory&) const = default;
};

/// Quantities given in place of a member of Cosmology. Each one that is set overrides that member.
struct Targets {
  std::optional<double> theta_s_100;                   ///< For h.
  std::optional<double> Omega_b, Omega_g, omega_g;     ///< For omega_b and T_cmb.
  std::optional<double> Omega_cdm, Omega_m, omega_m;   ///< For omega_cdm.
  std::optional<double> N_eff, Omega_ur, omega_ur;     ///< For N_ur.
  std::vector<double> Omega_ncdm, omega_ncdm;          ///< For the relics' masses (or degeneracies).
  std::optional<double> unstable_fraction;             ///< f_ddm: splits the CDM given into two.
  std::optional<double> Omega_parent;                  ///< For omega_parent.
  std::optional<double> Omega_dcdmdr, omega_dcdmdr;    ///< For omega_parent: with products, today.
  std::optional<double> rate_over_H0, decay_redshift;  ///< For the rate.
  bool relics_may_cool = false;                        ///< To meet an N_eff below what they give.

  bool operator==(const Targets&) const = default;
};

struct Primordial {
  double amplitude = 2.100549e-09;
  double tilt = 0.9660499;
  double running = 0;
  double pivot = 0.05;               ///< 1/Mpc
  std::optional<double> sigma8, S8;  ///< In place of the amplitude.

  /// The dimensionless power of the curvature perturbation; k in 1/Mpc.
  double power(double k) const {
    const double x = std::log(k / pivot);
    return amplitude * std::exp((tilt - 1 + 0.5 * running * x) * x);
  }

  bool operator==(const Primordial&) const = default;
};

enum class Accuracy { fast, standard, high, reference };
enum class Gauge { synchronous, newtonian };
enum class DecayMethod { direct, iterative, hierarchy, fluid };
enum class RelicMethod { integral, hierarchy };
enum class BinScheme { linear, hybrid };

/// The keys of ddm_method = iterative.
struct IterativeSettings {
  std::optional<int> iterations;  ///< After the zeroth; until the tolerance is met if not set.
  double tolerance = 1e-4;
  int most_iterations = 40;
  int fine_bins = 1000;  ///< N_q_ddm_bg
  BinScheme scheme = BinScheme::linear;
  bool damped_guess = false, series = true, small_scale = true;

  bool operator==(const IterativeSettings&) const = default;
};

/// How the free-streaming species are solved.
struct Methods {
  DecayMethod decay = DecayMethod::direct;
  RelicMethod relics = RelicMethod::integral;
  std::optional<int> birth_shells;     ///< N_q_ddm
  std::optional<int> hierarchy_l_max;  ///< l_max_ddm
  IterativeSettings iterative;

  bool iterates_to_tolerance() const { return decay == DecayMethod::iterative && !iterative.iterations; }
  bool has_product_hierarchy() const {
    return decay == DecayMethod::hierarchy || decay == DecayMethod::fluid;
  }

  bool operator==(const Methods&) const = default;
};

enum class NonlinearFit { halofit, hmcode_2016, hmcode_2020, hmcode_2020_feedback };
enum class DecayNonlinearity { response, naive };

/// The nonlinear correction, if Request::nonlinear asks for one.
struct NonlinearSettings {
  NonlinearFit fit = NonlinearFit::halofit;
  double log10_heating_temperature = 7.8;  ///< Of HMcode-2020's feedback, in K.
  double c_min = 3.13;                     ///< HMcode-2016's least concentration...
  double eta_0 = 0.603;                    ///< ...and its bloating of haloes.
  DecayNonlinearity decays = DecayNonlinearity::response;

  bool operator==(const NonlinearSettings&) const = default;
};

/// What to compute.
struct Request {
  bool temperature = false, polarisation = false, lensing_potential = false, lensed = false;
  bool matter_power = false, density_transfer = false, velocity_transfer = false;
  bool metric_transfer = false;  ///< The gauge's own metric variables, beside the densities.
  bool nbody_gauge = false;      ///< The species' transfer functions are in the N-body gauge.
  bool nonlinear = false;        ///< Whether any nonlinear model is on; NonlinearSettings says which.
  int l_max = 2500;
  double k_max = 1;        ///< Of P(k) and the transfer functions, in 1/Mpc or...
  bool k_max_in_h = true;  ///< ...in h/Mpc.
  std::vector<double> redshifts{0};
  double z_max = 0;                         ///< P(k, z) can be asked for up to here.
  std::vector<double> history_wavenumbers;  ///< k_output_values, 1/Mpc.
  Gauge gauge = Gauge::synchronous;
  Gauge history_gauge = Gauge::newtonian;
  double lensing_amplitude = 1;  ///< A_L
  double lensing_rescale = 1, lensing_tilt = 0, lensing_pivot = 0.1;

  bool cmb() const { return temperature || polarisation || lensing_potential; }
  /// Whether each species' own perturbations are an output.
  bool shows_species() const { return density_transfer || velocity_transfer || !history_wavenumbers.empty(); }
  bool matter() const { return matter_power || density_transfer || velocity_transfer; }

  bool operator==(const Request&) const = default;
};

struct Model {
  Cosmology cosmology;
  Targets targets;
  ThermalHistory thermal;
  Primordial primordial;
  Methods methods;
  Request request;
  NonlinearSettings nonlinear;
  Accuracy accuracy = Accuracy::standard;

  bool operator==(const Model&) const = default;
};

}  // namespace darkdecay
