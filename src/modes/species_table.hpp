// Each species' perturbations under the column names of CLASS's and CAMB's files.
#pragma once

#include "modes/history_recorder.hpp"
#include "modes/species_moments.hpp"

namespace darkdecay {

/// The columns of tk.dat, less k; one row a mode. `request` may add metric columns or the N-body gauge.
Table transfer_table(const Background& background, const SpeciesMoments& moments, const Snapshot& snapshot,
                     Gauge gauge, const Request& request);

/// The columns of CAMB's transfer_out.dat, less k.
Table camb_transfer_table(const Background& background, const SpeciesMoments& moments,
                          const Snapshot& snapshot);

/// The columns of a perturbations file, for the mode whose past is
/// `past`.
Table history_table(const Background& background, const SpeciesMoments& moments,
                    const HistoryRecorder& recorder, const Histories* past, const Request& request,
                    const Executor& executor);

}  // namespace darkdecay
