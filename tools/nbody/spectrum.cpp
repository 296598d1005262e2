#include "nbody/spectrum.hpp"

#include <cmath>
#include <cstdlib>
#include <map>
#include <numbers>

namespace darkdecay::nbody {

std::vector<PowerBin> power_spectrum(Mesh& density, double size) {
  using std::numbers::pi;
  constexpr double kPerDecade = 10;
  const int cells = density.cells();
  // The square of the cloud's window, summed over its aliases (Jing 2005, eq. 20).
  std::vector<double> sharpening(cells / 2 + 1);
  for (int n = 0; 2 * n <= cells; ++n)
    sharpening[n] = 1 / (1 - 2.0 / 3 * std::pow(std::sin(pi * n / cells), 2));

  struct Shell {
    double power = 0, modes = 0;
  };
  std::vector<Shell> shells(static_cast<std::size_t>(cells) * cells / 4);  // By the wave vector's square.
  density.analyse([&](const Mode& mode, std::complex<float> amplitude) {
    const std::size_t squared = mode[0] * mode[0] + mode[1] * mode[1] + mode[2] * mode[2];
    if (squared >= shells.size()) return;
    const double modes = mode[2] == 0 ? 1 : 2;
    shells[squared].modes += modes;
    shells[squared].power += modes * std::norm(std::complex<double>(amplitude)) *
                             sharpening[std::abs(mode[0])] * sharpening[std::abs(mode[1])] *
                             sharpening[mode[2]];
  });

  std::map<long, PowerBin> sums;
  for (std::size_t squared = 1; squared < shells.size(); ++squared) {
    const Shell& shell = shells[squared];
    if (shell.modes == 0) continue;
    const double k = 2 * pi / size * std::sqrt(static_cast<double>(squared));
    PowerBin& bin = sums[std::lround(kPerDecade * std::log10(k))];
    bin.k += shell.modes * k;
    bin.power += shell.power / shells[0].power * size * size * size;
    bin.modes += shell.modes;
  }
  std::vector<PowerBin> bins;
  bins.reserve(sums.size());
  for (const auto& [index, sum] : sums) {
    const double centre = std::pow(10, static_cast<double>(index) / kPerDecade);
    bins.push_back({centre, sum.k / sum.modes, sum.power / sum.modes, sum.modes});
  }
  return bins;
}

}  // namespace darkdecay::nbody
