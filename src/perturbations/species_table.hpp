// Each species' perturbations under CLASS's column names.
#pragma once

#include "perturbations/species_moments.hpp"

namespace darkdecay {

/// The columns of tk.dat, less k; one row a mode.
Table transfer_table(const Background& background, const SpeciesMoments& moments, const Snapshot& snapshot,
                     Gauge gauge);

/// The columns of a perturbations file; one row a snapshot, each of the same single mode.
Table history_table(const Background& background, const SpeciesMoments& moments,
                    const std::vector<Snapshot>& snapshots, Gauge gauge, const Executor& executor);

}  // namespace darkdecay
