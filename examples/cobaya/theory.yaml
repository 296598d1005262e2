# The theory block of the fits in this folder: one neutrino of 0.06 eV, as in Planck's baseline.
darkdecay.cobaya.DarkDecay:
  threads: 1  # The cores go to MPI ranks.
  extra_args:
    accuracy: fast
    N_ur: 2.0308
    N_ncdm: 1
    m_ncdm: 0.06
