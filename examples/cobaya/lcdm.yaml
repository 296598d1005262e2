# LCDM with Planck 2018. Run it in this folder:
#   mpirun -n 2 cobaya-run lcdm.yaml --packages-path PACKAGES
theory: !defaults [theory]
likelihood: !defaults [planck]
params: !defaults [lcdm_params]
sampler:
  mcmc:
    covmat: lcdm.covmat
    Rminus1_stop: 0.1
    Rminus1_cl_stop: 1
    oversample_power: 0.4
    output_every: 20s
timing: true
output: chains/lcdm
