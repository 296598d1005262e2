# A share f of the dark matter decays at the rate Gamma to two products that leave at the speed v.
log10_f_ddm:
  prior: {min: -2, max: 0}
  ref: {min: -2, max: -1}
  proposal: 0.4
  latex: \log_{10} f
log10_Gamma_ddm_over_H0:
  prior: {min: -2, max: 2}
  ref: {min: -2, max: 0}
  proposal: 0.8
  latex: \log_{10}(\Gamma/H_0)
log10_v_kick_ddm:
  prior: {min: -3, max: 0}
  ref: {min: -3, max: -1.5}
  proposal: 0.6
  latex: \log_{10}(v/c)
decayed_fraction_ddm:  # Of the parent, by today.
  latex: 1 - e^{-\Gamma t_0}
