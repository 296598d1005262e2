// How an error in the CMB's sources shows in the spectra, found without the line of sight.
//
// A mode of wavenumber k gives C_l the power of its source's Fourier transform along the line of sight, at
// wavenumbers below k, and mostly at l just below k D. That power is a double sum over time with a kernel
// about 1 / k wide, which a recurrence gives in one pass.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "model/error_budget.hpp"
#include "modes/cmb_sources.hpp"

namespace darkdecay {

/// One mode's power in temperature and polarisation, and the changes that errors of its sources make.
struct ModePower {
  double tt, ee;
  double tt_change, ee_change, te_change;
};

inline constexpr std::array kScatteredKinds{CmbSources::kTemperature, CmbSources::kPolarisation};

/// Room for those kinds of source, or for their errors, in the block that starts at that mode.
RaggedRows unset_block(const CmbSources& sources, std::size_t first_mode);

std::array<ModePower, kLanes> block_power(const CmbSources& sources, const RaggedRows& rows,
                                          std::size_t first_mode, const RaggedRows& errors,
                                          InstructionSet set);

/// Adds the modes above each to it, as the multipole k D draws on them. `k` are their wavenumbers.
void project(const Scales& scales, const double* k, std::span<ModePower> modes);

/// How much the multipole of that wavenumber counts: 1 up to l_max, and 0 soon after.
double share_in_request(const Scales& scales, double k);

/// Notes `factor` times those changes at the multipole of that wavenumber, in the spectra of the request.
void note_in_cmb(const Scales& scales, const Request& request, ErrorSource source, double k,
                 const ModePower& mode, double factor, ErrorBudget& budget);

}  // namespace darkdecay
