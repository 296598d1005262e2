bao.desi_dr2:
