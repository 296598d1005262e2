// The homogeneous universe of a model, with every one of its Targets met.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "background/background.hpp"
#include "model/model.hpp"
#include "thermal/thermodynamics.hpp"

namespace darkdecay {

struct Homogeneous {
  Background background;  ///< Its cosmology() has the resolved h, densities, masses and rate.
  Thermodynamics thermodynamics;
};

/// Throws ComputationError, with the key and the physical cause, if no universe meets the targets.
Homogeneous solve_homogeneous(const Model& model);

/// Derived parameters under classy's names and in its units (Mpc, Gyr, km/s/Mpc, eV):
///   h H0 age conformal_age T_cmb Neff N_ur YHe
///   Omega_b omega_b Omega_cdm omega_cdm (stable part) Omega_g Omega_ur Omega_r Omega_m omega_m
///   Omega_nu Omega_ncdm omega_ncdm m_ncdm_tot m_ncdm_in_eV Omega_Lambda Omega0_lambda Omega0_fld
///   a_eq z_eq tau_eq H_eq k_eq tau_reio z_reio conf_time_reio n_e (1/m^3) rd_rec rd_star
///   z_rec tau_rec rs_rec rs_rec_h ds_rec ds_rec_h ra_rec ra_rec_h da_rec da_rec_h 100*theta_s theta_s_100
///   z_star tau_star rs_star ds_star ra_star da_star 100*theta_star theta_star_100
///   z_d tau_d rs_d rs_d_h ds_d ds_d_h rs_drag
/// and with decays
///   f_ddm omega_ini_dcdm Omega_ini_dcdm Omega_dcdm Omega_products Omega_dcdmdr omega_dcdmdr
///   Gamma_ddm (1/Mpc) Gamma_ddm_over_H0 Gamma_dcdm (km/s/Mpc) lifetime_ddm (Gyr; absent if Gamma = 0)
///   decayed_fraction_ddm (of the parent, by today)
std::map<std::string, double, std::less<>> derived_parameters(const Homogeneous& universe);

}  // namespace darkdecay
