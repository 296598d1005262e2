// The sources of the line-of-sight integrals (Seljak & Zaldarriaga 1996).
//
// Late sources vary slowly, so at high k they reach the spectra only through Limber's approximation.
// The exact sources fade out in k, and the approximation supplies what they lose.
#pragma once

#include <vector>

#include "perturbations/limber_nodes.hpp"
#include "perturbations/mode_solver.hpp"

namespace darkdecay {

struct CmbSources {
  enum Kind : int { kTemperature, kPolarisation, kLensing, kKinds };

  /// `wavenumbers` are all that are solved.
  CmbSources(const Scales& scales, const Precision& precision, const Background& background,
             const Thermodynamics& thermodynamics, const std::vector<double>& wavenumbers);

  /// The share of the lensing source's amplitude that is integrated exactly...
  double exact_share(double k) const;
  /// ...and that of the other sources.
  double window(double tau, double k) const;
  /// The sources vanish from this sample on.
  std::size_t samples(double k) const;

  /// One mode's source at each time, with the quadrature's weights. All multiply j_l(x) / x^2, and
  /// those of temperature and lensing lack a factor k^2.
  const Lanes* row(Kind kind, std::size_t mode) const { return &rows_[(mode * kKinds + kind) * packs_]; }

  Scales scales;
  std::vector<double> times;
  std::vector<double> k;  ///< The modes that have sources: whole blocks.
  std::vector<LimberNode> limber;

  /// Collects one block's fields, and turns them into its rows.
  class Recorder {
   public:
    Recorder(CmbSources& sources, std::size_t first_mode);
    Sampling sampling();
    void finish(InstructionSet set);

   private:
    struct Sample {
      Lanes local, doppler, quadrupole, potential;
    };
    CmbSources& sources_;
    std::size_t first_mode_;
    std::vector<Sample> samples_;
  };

 private:
  double tail_;
  std::vector<double> density_, visibility_, transmission_;
  std::size_t packs_;
  std::vector<Lanes> rows_;
};

/// The weight of phi + psi in the lensing potential, at distance chi from us.
inline double lensing_weight(const Scales& scales, double chi) {
  const double source = scales.today - scales.recombination;
  return chi > 0 && chi < source ? -(source - chi) / (source * chi) : 0;
}

}  // namespace darkdecay
