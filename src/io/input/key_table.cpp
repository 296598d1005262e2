// The one table of keys. Parsing, validation, --help, Python and docs/keys.md all come from it.
// After a change, run `darkdecay keys > docs/keys.md`.
#include <array>

#include "io/input/key.hpp"
#include "io/input/settings.hpp"

namespace darkdecay {
namespace {

#define FIELD(member) [](ParsedInput& input, const Setting& setting) { setting.store(input.member); }
#define MODEL(member) FIELD(model.member)
#define WHEN(test) [](const ParsedInput& input) { return input.model.test; }
#define UNLESS(test) [](const ParsedInput& input) { return !input.model.test; }

constexpr Condition kDecays{"decays", WHEN(cosmology.decay.has_value()), true};
constexpr Condition kBirthShells{"a ddm_method other than direct",
                                 WHEN(methods.decay != DecayMethod::direct)};
constexpr Condition kHierarchy{"ddm_method = hierarchy or fluid", WHEN(methods.has_product_hierarchy())};
constexpr Condition kIterative{"ddm_method = iterative", WHEN(methods.decay == DecayMethod::iterative)};
constexpr Condition kTolerance{"ddm_method = iterative, and no N_iter_ddm",
                               WHEN(methods.iterates_to_tolerance())};
constexpr Condition kRelics{"N_ncdm > 0", UNLESS(cosmology.relics.empty()), true};
constexpr Condition kFluid{"a fluid (Omega_Lambda = 0 asks for one)", WHEN(cosmology.fluid.has_value()),
                           true};
constexpr Condition kReionisation{"reionisation", WHEN(thermal.reionisation.enabled), true};
constexpr Condition kLensingPotential{"lCl in output", WHEN(request.lensing_potential), true};
constexpr Condition kDensityTransfer{"mTk in output", WHEN(request.density_transfer), true};
constexpr Condition kTransfer{"mTk or vTk in output",
                              WHEN(request.density_transfer || input.model.request.velocity_transfer), true};
constexpr Condition kCorrectable{"mPk or lCl in output", WHEN(request.nonlinear), true};
constexpr Condition kHmcode{"non_linear = hmcode", WHEN(nonlinear.fit != NonlinearFit::halofit)};
constexpr Condition kHmcode2016{"non_linear = hmcode and hmcode_version = 2016",
                                WHEN(nonlinear.fit == NonlinearFit::hmcode_2016)};
constexpr Condition kHmcodeFeedback{"non_linear = hmcode and hmcode_version = 2020_baryonic_feedback",
                                    WHEN(nonlinear.fit == NonlinearFit::hmcode_2020_feedback)};
constexpr Condition kNonlinearDecays{"decays and non_linear",
                                     WHEN(request.nonlinear&& input.model.cosmology.decay.has_value()), true};

// Limits, well above real use. Time and memory grow in proportion up to them.
constexpr std::size_t kMaxRelics = 16, kMaxRedshifts = 1000, kMaxHistories = 100;
constexpr double kMaxMultipole = 15000, kMaxWavenumber = 1000, kMaxRedshift = 1e6;

// One row a key, and a second line for its meaning.
// clang-format off
constexpr std::array kDecayKeys{
  number("f_ddm", physical(0, 1),
         "The unstable share of the CDM, whose density is then the total that there would be without decays.")
      .sets("the abundance").or_log10().into(MODEL(targets.unstable_fraction)),
  number("omega_ini_dcdm", physical(0, 2),
         "The parent's Omega h^2 today if it did not decay. With this key and the seven below, omega_cdm is the stable part alone.")
      .sets("the abundance"),
  number("Omega_ini_dcdm", physical(0, 10), "The same as Omega.")
      .sets("the abundance").into(MODEL(targets.Omega_parent)),
  number("omega_dcdmdr", physical(0, 2), "Omega h^2 of the parent and its products today.")
      .by_default("0").sets("the abundance").giving_way(),
  number("Omega_dcdmdr", physical(0, 10), "The same as Omega.")
      .by_default("0").sets("the abundance").giving_way(),
  number("omega_ini_dcdm2", physical(0, 2), "class_decays' omega_ini_dcdm. It needs the products' masses.")
      .sets("the abundance"),
  number("Omega_ini_dcdm2", physical(0, 10), "The same as Omega.")
      .sets("the abundance").into(MODEL(targets.Omega_parent)),
  number("omega_dcdmdrwdm", physical(0, 2), "class_decays' omega_dcdmdr. It needs the products' masses.")
      .sets("the abundance"),
  number("Omega_dcdmdrwdm", physical(0, 10), "The same as Omega.")
      .sets("the abundance"),

  number("Gamma_ddm", physical(0, 1e5), "The decay rate.")
      .in("1/Mpc").sets("the rate").or_log10(),
  number("Gamma_ddm_over_H0", physical(0, 4e8), "The decay rate over the Hubble rate today.")
      .sets("the rate").or_log10().into(MODEL(targets.rate_over_H0)),
  number("lifetime_ddm", physical(4e-8, 1e300), "The lifetime, 1/Gamma.")
      .in("Gyr").sets("the rate").or_log10(),
  number("z_decay_ddm", physical(0, 2e5), "The redshift at which Gamma = H.")
      .sets("the rate").or_log10().into(MODEL(targets.decay_redshift)),
  number("Gamma_dcdm", physical(0, 3e10), "The decay rate.")
      .in("km/s/Mpc").by_default("0").sets("the rate").giving_way().or_log10(),
  number("tau_dcdm", physical(0, 1e300), "The lifetime; 0 is no decay.")
      .in("s").by_default("0").sets("the rate").giving_way(),

  number("v_kick_ddm", physical(0, 1), "The speed of two products of equal mass.")
      .in("c").sets("the masses").or_log10(),
  number("epsilon_ddm", physical(0, 1), "The summed mass of two equal products over the parent's.")
      .sets("the masses").or_log10(),
  number("epsilon1_ddm", physical(0, 1), "The first product's mass over the parent's.")
      .sets("the masses").or_log10(),
  number("epsilon2_ddm", physical(0, 1), "The second's. It goes with epsilon1_ddm.")
      .or_log10(),
  number("epsilon_dcdm", physical(0, 0.5), "The share of the parent's mass that a massless product takes; the other is massive.")
      .sets("the masses").or_log10(),
  number("m_dcdm", physical(0, 1e30), "class_decays: the mass of the one massive product, in the units of M_dcdm; the other is massless.")
      .sets("the masses"),
  number("M_dcdm", physical(1e-30, 1e30), "The parent's mass. Only its ratio to m_dcdm matters.")
      .by_default("1").giving_way(),
  numbers("masses_ddm", physical(0, 1), kMaxProducts, "Each product's mass over the parent's, in a decay to more than two.")
      .sets("the masses"),
  text("spectra_ddm", "With masses_ddm: three_body for phase space, or a file of p and dN/dp for each product, with commas between."),
  numbers("multiplicities_ddm", physical(1e-6, 1e6), kMaxProducts, "With such files: each product's particles a decay, 1 if not given."),
  integer("N_lines_ddm", limit(1, 256), "With masses_ddm: the most momenta that stand for a product's spectrum. Without it, accuracy sets them."),
};

constexpr std::array kBackgroundKeys{
  number("h", physical(0.05, 10), "The Hubble rate today.")
      .in("100 km/s/Mpc").by_default("0.67810").sets("the Hubble rate").into(MODEL(cosmology.h)),
  number("H0", physical(5, 1000), "The Hubble rate today.")
      .in("km/s/Mpc").sets("the Hubble rate"),
  number("theta_s_100|100*theta_s", physical(0.1, 10), "100 times the angle of the sound horizon at the peak of the visibility.")
      .sets("the Hubble rate").into(MODEL(targets.theta_s_100)),
  number("T_cmb", physical(1, 10), "The photons' temperature today.")
      .in("K").by_default("2.7255").sets("the photon density").into(MODEL(cosmology.T_cmb)),
  number("omega_g", physical(5e-7, 4e-3), "The photons' Omega h^2.")
      .sets("the photon density").into(MODEL(targets.omega_g)),
  number("Omega_g", physical(1e-6, 1e-2), "The photons' Omega.")
      .sets("the photon density").into(MODEL(targets.Omega_g)),
  number("omega_b", physical(1e-3, 0.5), "The baryons' Omega h^2.")
      .by_default("0.02238280").sets("the baryon density").into(MODEL(cosmology.omega_b)),
  number("Omega_b", physical(1e-3, 1), "The baryons' Omega.")
      .sets("the baryon density").into(MODEL(targets.Omega_b)),
  number("omega_cdm", physical(0, 2), "Cold dark matter's Omega h^2.")
      .by_default("0.1201075").sets("the CDM density").into(MODEL(cosmology.omega_cdm)),
  number("Omega_cdm", physical(0, 10), "Cold dark matter's Omega.")
      .sets("the CDM density").into(MODEL(targets.Omega_cdm)),
  number("omega_m", physical(1e-3, 2), "Omega h^2 of all matter, massive relics included.")
      .sets("the CDM density").into(MODEL(targets.omega_m)),
  number("Omega_m", physical(1e-3, 10), "The same as Omega.")
      .sets("the CDM density").into(MODEL(targets.Omega_m)),
};

constexpr std::array kNeutrinoKeys{
  number("N_ur", physical(0, 30), "The effective number of massless neutrinos.")
      .by_default("3.044").sets("the massless neutrinos").into(MODEL(cosmology.N_ur)),
  number("N_eff|Neff", physical(0, 30), "The effective number of neutrinos at early times, massive relics included. If they give more and T_ncdm is not given, they are cooled. Prefer Neff: up to CLASS 3.2, N_eff meant N_ur.")
      .sets("the massless neutrinos").into(MODEL(targets.N_eff)),
  number("omega_ur", physical(0, 2e-4), "The massless neutrinos' Omega h^2.")
      .sets("the massless neutrinos").into(MODEL(targets.omega_ur)),
  number("Omega_ur", physical(0, 1e-3), "The massless neutrinos' Omega.")
      .sets("the massless neutrinos").into(MODEL(targets.Omega_ur)),
  integer("N_ncdm", limit(0, kMaxRelics), "The number of massive thermal relics. Each list below has one value for each.")
      .by_default("0"),
  numbers("m_ncdm", physical(0, 1e9), kMaxRelics, "Their masses.")
      .in("eV").needs(kRelics),
  numbers("omega_ncdm", physical(0, 2), kMaxRelics, "Their Omega h^2. It fixes the mass or, beside a mass, the degeneracy; 0 is not given.")
      .sets("the relics' densities").needs(kRelics),
  numbers("Omega_ncdm", physical(0, 10), kMaxRelics, "The same as Omega.")
      .sets("the relics' densities").needs(kRelics),
  numbers("T_ncdm", physical(1e-4, 10), kMaxRelics, "Their temperatures over the photons', 0.71611 if not given.")
      .needs(kRelics),
  numbers("deg_ncdm", physical(1e-8, 1000), kMaxRelics, "Their degeneracies; 1, as if not given, is a particle and its antiparticle.")
      .needs(kRelics),
  numbers("background_ncdm_distribution", limit(0, 1), kMaxRelics,
          "class_decays: 1 marks the place of the massive product in these lists, and 0 a relic."),
};

constexpr std::array kDarkEnergyKeys{
  number("Omega_Lambda", physical(-10, 10), "The cosmological constant. If it is given, a fluid makes the universe flat.")
      .sets("the dark energy, of which flatness fixes the rest"),
  number("Omega_fld", physical(-10, 10), "The fluid's density, beside a cosmological constant that makes the universe flat.")
      .by_default("0").sets("the dark energy, of which flatness fixes the rest").giving_way(),
  number("w0_fld", physical(-10, 1), "w0 in the fluid's w = w0 + wa (1 - a).")
      .by_default("-1").needs(kFluid),
  number("wa_fld", physical(-10, 10), "wa in the same.")
      .by_default("0").needs(kFluid),
  number("cs2_fld", physical(0, 1), "The fluid's squared sound speed in its rest frame.")
      .in("c^2").by_default("1").needs(kFluid),
  flag("use_ppf", "Use the PPF scheme, which can cross w = -1.")
      .by_default("yes").needs(kFluid),
  number("c_gamma_over_c_fld", physical(0, 10), "The PPF scheme's transition scale.")
      .by_default("0.4").needs(kFluid),
};

constexpr std::array kThermalKeys{
  number("YHe", physical(0.01, 0.6), "Helium's mass fraction. BBN takes it from omega_b and N_eff.")
      .or_word("BBN").into(MODEL(thermal.helium_fraction)),
  choice("recombination", "RECFAST,HyRec", "RECFAST 1.5.2, or its equations as fitted to HyRec-2.")
      .by_default("HyRec").into(MODEL(thermal.recombination)),
  choice("reio_parametrization", "reio_none,reio_camb", "No reionisation, or a tanh step.")
      .by_default("reio_camb").into(MODEL(thermal.reionisation.enabled)),
  number("z_reio", physical(0, 100), "The middle of the step.")
      .by_default("7.6711").sets("the time of reionisation").needs(kReionisation).into(MODEL(thermal.reionisation.redshift)),
  number("tau_reio", physical(0, 3), "The optical depth to reionisation.")
      .sets("the time of reionisation").needs(kReionisation).into(MODEL(thermal.reionisation.optical_depth)),
  number("reionization_exponent", physical(0.1, 10), "The step is in this power of 1 + z.")
      .by_default("1.5").needs(kReionisation).into(MODEL(thermal.reionisation.exponent)),
  number("reionization_width", physical(0.01, 10), "The step's width in z.")
      .by_default("0.5").needs(kReionisation).into(MODEL(thermal.reionisation.width)),
  number("helium_fullreio_redshift", physical(0, 30), "The middle of helium's second reionisation.")
      .by_default("3.5").needs(kReionisation).into(MODEL(thermal.reionisation.helium_redshift)),
  number("helium_fullreio_width", physical(0.01, 10), "Its width in z.")
      .by_default("0.5").needs(kReionisation).into(MODEL(thermal.reionisation.helium_width)),
  flag("compute_damping_scale|compute damping scale", "Add the photons' diffusion length r_d to the thermal history's table.")
      .by_default("no").into(MODEL(thermal.lists_damping_scale)),
};

constexpr std::array kPrimordialKeys{
  number("A_s", physical(1e-20, 1), "The curvature perturbation's power at the pivot.")
      .by_default("2.100549e-09").sets("the amplitude").into(MODEL(primordial.amplitude)),
  number("ln_A_s_1e10|ln10^{10}A_s", physical(-23, 23), "ln(1e10 A_s).")
      .sets("the amplitude"),
  number("sigma8|sigma8_wanted", physical(1e-4, 100), "The linear r.m.s. of matter in spheres of 8 Mpc/h today.")
      .sets("the amplitude").into(MODEL(primordial.sigma8)),
  number("S8", physical(1e-4, 100), "sigma8 sqrt(Omega_m / 0.3).")
      .sets("the amplitude").into(MODEL(primordial.S8)),
  number("n_s", physical(0, 2), "The tilt.")
      .by_default("0.9660499").into(MODEL(primordial.tilt)),
  number("alpha_s", physical(-1, 1), "The running, dn_s / dln k.")
      .by_default("0").into(MODEL(primordial.running)),
  number("k_pivot", limit(1e-6, 100), "The pivot.")
      .in("1/Mpc").by_default("0.05").into(MODEL(primordial.pivot)),
};

constexpr std::array kSpectraKeys{
  choices("output", "tCl,pCl,lCl,mPk,mTk|dTk,vTk",
          "CMB temperature, polarisation and lensing potential; matter power; density and velocity transfer functions."),
  flag("lensing", "Lens the CMB spectra. It needs lCl.")
      .by_default("no").into(MODEL(request.lensed)),
  integer("l_max_scalars", limit(2, kMaxMultipole), "The last multipole.")
      .by_default("2500").into(MODEL(request.l_max)),
  number("P_k_max_h/Mpc", limit(1e-3, 2.5 * kMaxWavenumber), "The last wavenumber of P(k) and the transfer functions.")
      .in("h/Mpc").by_default("1").sets("the last wavenumber").into(MODEL(request.k_max)),
  number("P_k_max_1/Mpc", limit(1e-3, kMaxWavenumber), "The same.")
      .in("1/Mpc").sets("the last wavenumber").into(MODEL(request.k_max)),
  numbers("z_pk", limit(0, kMaxRedshift), kMaxRedshifts, "The redshifts of their files, in any order.")
      .by_default("0").into(MODEL(request.redshifts)),
  number("z_max_pk", limit(0, kMaxRedshift), "The library can give them up to here, or to the highest of z_pk.")
      .by_default("0").into(MODEL(request.z_max)),
  numbers("k_output_values", limit(1e-6, kMaxWavenumber), kMaxHistories, "Wavenumbers whose evolution in time is written.")
      .in("1/Mpc").into(MODEL(request.history_wavenumbers)),
  choice("gauge", "synchronous|sync,newtonian|new|longitudinal", "The gauge of the transfer functions.")
      .by_default("synchronous").into(MODEL(request.gauge)),
  flag("extra_metric_transfer_functions|extra metric transfer functions", "Add the gauge's own metric variables, and those of the N-body gauge, to the transfer functions.")
      .by_default("no").needs(kDensityTransfer).into(MODEL(request.metric_transfer)),
  flag("nbody_gauge_transfer_functions|Nbody gauge transfer functions", "Give the species' transfer functions in the N-body gauge.")
      .by_default("no").needs(kTransfer).into(MODEL(request.nbody_gauge)),
  flag("get_perturbations_in_current_gauge", "Give the evolution in time in that gauge too, and not in the Newtonian one.")
      .by_default("no"),
  number("A_L|A_lens", physical(0, 100), "Multiplies the lensing potential's power.")
      .by_default("1").sets("the lensing amplitude").giving_way().needs(kLensingPotential).into(MODEL(request.lensing_amplitude)),
  number("lcmb_rescale", physical(0, 10), "Multiplies the lensing potential by lcmb_rescale (k / lcmb_pivot)^lcmb_tilt.")
      .by_default("1").sets("the lensing amplitude").giving_way().needs(kLensingPotential).into(MODEL(request.lensing_rescale)),
  number("lcmb_tilt", physical(-1, 1), "See lcmb_rescale.")
      .by_default("0").needs(kLensingPotential).into(MODEL(request.lensing_tilt)),
  number("lcmb_pivot", limit(1e-6, 100), "See lcmb_rescale.")
      .in("1/Mpc").by_default("0.1").needs(kLensingPotential).into(MODEL(request.lensing_pivot)),
};

constexpr std::array kNonlinearKeys{
  choice("non_linear|non linear", "none|no|false,halofit,hmcode", "The nonlinear correction of P(k) and of lensing.")
      .by_default("none").needs(kCorrectable),
  choice("hmcode_version|HMcode_version|hmcode version",
         "2016|16|2015|15|mead2016,2020|20|mead2020,"
         "2020_baryonic_feedback|20_baryonic_feedback|2020_baryonic|20_baryonic|2020_baryon|20_baryon|2020baryon|20baryon|2020baryonic|mead2020_feedback",
         "If not given, it is the version that reads the keys given below, or 2020. As in CLASS, 2015 means 2016.")
      .needs(kHmcode),
  number("log10T_heat_hmcode", physical(6, 10), "The strength of HMcode-2020's feedback: log10 of the heating temperature in K, fitted from 7.6 to 8.")
      .by_default("7.8").needs(kHmcodeFeedback),
  choice("feedback_model|feedback model", "emu_dmonly,owls_dmonly,owls_ref,owls_agn,owls_dblim",
         "HMcode-2016's c_min and eta_0 as fitted to a simulation; emu_dmonly (3.13 and 0.603) if none of the three is given.")
      .needs(kHmcode2016),
  number("c_min", physical(0.1, 20), "HMcode-2016's least concentration. Given alone, it sets eta_0 = 0.98 - 0.12 c_min.")
      .needs(kHmcode2016),
  number("eta_0", physical(-2, 2), "HMcode-2016's bloating of haloes. Given alone, it sets c_min by the same relation.")
      .needs(kHmcode2016),
  choice("ddm_nonlinear", "response,naive", "With decays: the stable twin's nonlinear power times a halo model's response, or the fit applied to the decays' linear power.")
      .by_default("response").needs(kNonlinearDecays).into(MODEL(nonlinear.decays)),
};

constexpr std::array kMethodKeys{
  choice("accuracy", "fast,default,high,reference", "The one precision setting. `darkdecay check` compares with reference.")
      .by_default("default").into(MODEL(accuracy)),
  choice("ddm_method", "direct,iterative,hierarchy,fluid", "How the products' perturbations are solved.")
      .by_default("direct").needs(kDecays).into(MODEL(methods.decay)),
  integer("N_q_ddm", limit(10, 5000), "The products' birth shells (momentum bins); 100 at the default accuracy.")
      .needs(kBirthShells).into(MODEL(methods.birth_shells)),
  integer("l_max_ddm", limit(4, 255), "The top of the products' hierarchy; 32 at the default accuracy.")
      .needs(kHierarchy).into(MODEL(methods.hierarchy_l_max)),
  integer("N_iter_ddm", limit(0, 200), "The iterations after the zeroth. Without it they go on to tol_iter_ddm.")
      .needs(kIterative).into(MODEL(methods.iterative.iterations)),
  number("tol_iter_ddm", limit(1e-9, 0.1), "The iterations end when one changes delta_cdm by less than this share.")
      .by_default("1e-4").needs(kTolerance).into(MODEL(methods.iterative.tolerance)),
  integer("N_iter_max_ddm", limit(1, 200), "The solve fails if that takes more iterations than this.")
      .by_default("40").needs(kTolerance).into(MODEL(methods.iterative.most_iterations)),
  choice("ddm_qbin_scheme", "linear,hybrid", "Momentum bins even in q, or half of them even in ln q.")
      .by_default("linear").needs(kIterative).into(MODEL(methods.iterative.scheme)),
  integer("N_q_ddm_bg", limit(100, 100000), "The fine momentum grid, which sums the birth term's ripple. The background needs no grid.")
      .by_default("1000").needs(kIterative).into(MODEL(methods.iterative.fine_bins)),
  flag("ddm_damped_guess", "Damp the products of the zeroth iteration by exp(-(k lambda_fs)^2).")
      .by_default("no").needs(kIterative).into(MODEL(methods.iterative.damped_guess)),
  flag("ddm_small_xi_series", "Convolve by a power series, and not by NUFFT, where xi = k chi < 1.")
      .by_default("yes").needs(kIterative).into(MODEL(methods.iterative.series)),
  flag("ddm_small_scale_approximation", "Take the quasi-static form of the convolution where k v > 40 max(Gamma, H0) today.")
      .by_default("yes").needs(kIterative).into(MODEL(methods.iterative.small_scale)),
  choice("ncdm_method", "integral|ncdmfft,hierarchy", "How the relics' perturbations are solved.")
      .by_default("integral").sets("the relics' method").needs(kRelics).into(MODEL(methods.relics)),
  flag("ncdmfft", "CLASSIER's spelling: yes is integral, and no is hierarchy.")
      .sets("the relics' method").needs(kRelics),
};

constexpr std::array kFileKeys{
  text("root", "The start of the files' names; output/ and the input file's name if not given.")
      .into(FIELD(output.root)),
  flag("overwrite_root", "Write ROOT_cl.dat over any earlier one, and not the first free of ROOT00_cl.dat, ROOT01_cl.dat, ...")
      .by_default("no").into(FIELD(output.overwrite)),
  choice("format", "class,camb", "The columns and units of the angular spectra and the transfer functions.")
      .by_default("class").into(FIELD(output.format)),
  flag("headers", "Start each file with comments and the columns' names.")
      .by_default("yes").into(FIELD(output.headers)),
  flag("write_background|write background", "Write background.dat.")
      .by_default("no").into(FIELD(output.background)),
  flag("write_thermodynamics|write thermodynamics", "Write thermodynamics.dat.")
      .by_default("no").into(FIELD(output.thermodynamics)),
  flag("write_primordial|write primordial", "Write primordial_Pk.dat.")
      .by_default("no").into(FIELD(output.primordial)),
  flag("write_camb_transfer", "Write transfer_out.dat, CAMB's 13 columns with velocities, at each of z_pk.")
      .by_default("no").into(FIELD(output.camb_transfer)),
  flag("write_parameters|write parameters", "Write parameters.ini, which reruns to the same numbers.")
      .by_default("yes").into(FIELD(output.parameters)),
};
// clang-format on

constexpr std::array kSections{
    KeySection{"Decays", kDecayKeys},
    KeySection{"Expansion and matter", kBackgroundKeys},
    KeySection{"Neutrinos and other relics", kNeutrinoKeys},
    KeySection{"Dark energy", kDarkEnergyKeys},
    KeySection{"Recombination and reionisation", kThermalKeys},
    KeySection{"Primordial spectrum", kPrimordialKeys},
    KeySection{"What to compute", kSpectraKeys},
    KeySection{"Nonlinear structure", kNonlinearKeys},
    KeySection{"Accuracy and methods", kMethodKeys},
    KeySection{"Files", kFileKeys},
};

}  // namespace

std::span<const KeySection> key_sections() { return kSections; }

}  // namespace darkdecay
