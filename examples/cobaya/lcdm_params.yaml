ln_A_s_1e10:
  prior: {min: 1.61, max: 3.91}
  ref: {dist: norm, loc: 3.047, scale: 0.005}
  proposal: 0.005
  latex: \ln(10^{10} A_\mathrm{s})
n_s:
  prior: {min: 0.8, max: 1.2}
  ref: {dist: norm, loc: 0.967, scale: 0.003}
  proposal: 0.002
  latex: n_\mathrm{s}
theta_s_100:
  prior: {min: 0.5, max: 10}
  ref: {dist: norm, loc: 1.0419, scale: 0.0003}
  proposal: 0.0002
  latex: 100\theta_\mathrm{s}
omega_b:
  prior: {min: 0.005, max: 0.1}
  ref: {dist: norm, loc: 0.02245, scale: 0.0001}
  proposal: 0.0001
  latex: \omega_\mathrm{b}
omega_cdm:
  prior: {min: 0.001, max: 0.99}
  ref: {dist: norm, loc: 0.1188, scale: 0.0006}
  proposal: 0.0005
  latex: \omega_\mathrm{cdm}
tau_reio:  # This prior stands in for the polarisation below l = 30.
  prior: {dist: norm, loc: 0.054, scale: 0.007}
  ref: {dist: norm, loc: 0.056, scale: 0.003}
  proposal: 0.003
  latex: \tau
H0:
  latex: H_0
Omega_m:
  latex: \Omega_\mathrm{m}
sigma8:
  latex: \sigma_8
S8:
  latex: S_8
