# Decaying dark matter with Planck 2018 and DESI DR2's BAO. Run it in this folder:
#   mpirun -n 2 cobaya-run decays.yaml --packages-path PACKAGES
theory: !defaults [theory]
likelihood: !defaults [planck, desi]
params: !defaults [lcdm_params, decay_params]
sampler:
  mcmc:
    covmat: decays.covmat
    Rminus1_stop: 0.1
    Rminus1_cl_stop: 1
    oversample_power: 0.4
    output_every: 20s
timing: true
output: chains/decays
