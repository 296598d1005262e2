# Planck 2018's spectra from l = 30, and its lensing reconstruction.
planck_2018_highl_plik.TTTEEE_lite_native:
planck_2018_lensing.native:
