#include "io/input/keys/sections.hpp"

namespace darkdecay {
namespace {

constexpr Condition kDecays{"decays", UNLESS(cosmology.decays.empty()), true};
constexpr Condition kBirthShells{"a ddm_method other than direct",
                                 WHEN(methods.decay != DecayMethod::direct)};
constexpr Condition kHierarchy{"ddm_method = hierarchy or fluid", WHEN(methods.has_product_hierarchy())};
constexpr Condition kIterative{"ddm_method = iterative", WHEN(methods.decay == DecayMethod::iterative)};
constexpr Condition kTolerance{"ddm_method = iterative, and no N_iter_ddm",
                               WHEN(methods.iterates_to_tolerance())};
constexpr Condition kRelics{"N_ncdm > 0", UNLESS(cosmology.relics.empty()), true};

// clang-format off
constexpr std::array kKeys{
  choice("accuracy", "fast,default,high,reference", "The one precision setting. `darkdecay check` compares with reference.")
      .by_default("default").into(MODEL(accuracy)),
  choice("check_errors", "auto,yes,no", "Measure the numerical errors with a finer solve, and warn if they pass what accuracy promises. auto does so if their estimate is near that, or outside the usual ranges, and then takes the finer solve if the first has missed.")
      .by_default("auto").into(FIELD(error_check)),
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
// clang-format on

}  // namespace

KeySection method_keys() { return {"Accuracy and methods", kKeys}; }

}  // namespace darkdecay
