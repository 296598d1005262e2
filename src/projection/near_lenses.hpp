// The correlation of the CMB with the lenses just in front of last scattering.
//
// At high k the lensing potential takes Limber's approximation, which knows only sources at one distance.
// That leaves out these lenses, which are all of C_l^Ephi there and much of C_l^Tphi. They lie in a thin
// shell, so the flat-sky integral over the wavenumber along the line of sight serves.
#pragma once

#include <span>
#include <vector>

#include "modes/cmb_sources.hpp"
#include "numerics/executor.hpp"

namespace darkdecay {

class NearLenses {
 public:
  NearLenses(const CmbSources& sources, const RaggedRows& source_rows, const std::vector<int>& multipoles,
             InstructionSet set);

  /// Adds to each multipole's value. `power` is the primordial power at each of the sources' wavenumbers.
  void add(std::span<const double> power, std::vector<double>& tp, std::vector<double>& ep) const;

 private:
  struct Cross {
    double temperature = 0, polarisation = 0;
  };
  static std::vector<Cross> correlations(const CmbSources& sources, const RaggedRows& rows, double step,
                                         std::size_t packs, InstructionSet set);

  /// One multipole's weights on the modes that it draws on.
  struct Row {
    std::size_t first_mode = 0;
    std::vector<Cross> weights;
  };
  std::vector<Row> rows_;
};

}  // namespace darkdecay
