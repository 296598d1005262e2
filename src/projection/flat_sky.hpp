// The CMB's spectra from short waves, whose sources lie in a thin shell around last scattering.
//
// Two points of the shell are D apart, with D^2 = (chi_1 - chi_2)^2 + S_1 S_2 (2 sin(theta / 2))^2. So their
// correlation is that of two planes, and its Fourier transform on the sky is, with y = (l + 1/2)^2,
//
//   C(y) = 2 pi int_0^inf dk_par sum_12 (s_1 s_2 / S_1 S_2) cos(k_par (chi_1 - chi_2)) P(k) / k^3,
//
// at k^2 = k_par^2 + y / S_1 S_2. That needs no Bessel function, and far fewer wavenumbers than the line of
// sight. Two series make it as accurate: one in the shell's depth, and one in the sky's curvature.
// docs/method.md derives them.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "model/primordial.hpp"
#include "modes/cmb_sources.hpp"
#include "numerics/executor.hpp"

namespace darkdecay {

class FlatSky {
 public:
  /// `l_step` must resolve the acoustic peaks. The sources must outlive this, but not their rows.
  FlatSky(const CmbSources& sources, const RaggedRows& rows, int last_multipole, double l_step,
          const Executor& executor);

  struct Spectra {
    std::vector<double> tt, ee, te;
  };
  /// The part of each multipole's C_l that Scales::flat_sky_share takes.
  Spectra spectra(std::span<const int> multipoles, const Primordial& primordial,
                  const Executor& executor) const;

 private:
  /// The powers of the depth, -ln(S / S_rec), that are kept.
  static constexpr int kPowers = kLanes / 2;
  static constexpr int kModeOrder = 8;

  /// The Fourier transform of a mode's sources. The lanes hold temperature's powers, then polarisation's.
  struct Transform {
    Lanes real, imaginary;
  };
  /// Of TT, EE and TE: the coefficient of each power of d / dln y.
  using Terms = std::array<std::array<double, kPowers>, 3>;

  void choose_parallel_wavenumbers();
  template <class V>
  void transform(const RaggedRows& rows, std::size_t mode, std::span<const double> waves,
                 std::span<const Lanes> time_weights);
  template <class V>
  Terms integrate(double nu, const Primordial& primordial) const;

  const CmbSources& sources_;
  double l_step_;
  std::size_t l_count_, first_mode_ = 0;
  Lagrange<kModeOrder> in_k_;
  std::vector<double> parallel_, widths_;
  std::vector<std::size_t> starts_;  ///< Of each mode's transforms, which end soon past its own k.
  std::unique_ptr<Transform[]> transforms_;
};

}  // namespace darkdecay
