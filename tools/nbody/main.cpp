// nbody SIZE PARTICLES CELLS REFINEMENT SEED DRAW [key=value ...]
//
// Simulates the model that darkdecay's keys describe, and prints its spectra and haloes at z = 2, 1 and 0.
#include <array>
#include <cstdio>
#include <exception>
#include <string>

#include "nbody/simulation.hpp"

namespace {

using darkdecay::nbody::Output;

void print(const Output& output) {
  for (std::size_t i = 0; i < output.matter.size(); ++i) {
    const auto& bin = output.matter[i];
    std::printf("power %g %.6g %.6g %.7g %.7g\n", output.z, bin.centre, bin.k, bin.power,
                output.cold[i].power);
  }
  for (const auto& halo : output.haloes) std::printf("halo %g %.5g %.5g\n", output.z, halo.mass, halo.cold);
}

}  // namespace

int main(int count, char** arguments) try {
  if (count < 7) {
    std::fputs("usage: nbody SIZE PARTICLES CELLS REFINEMENT SEED DRAW [key=value ...]\n", stderr);
    return 2;
  }
  const darkdecay::nbody::Box box{std::stod(arguments[1]),   std::stoi(arguments[2]),
                                  std::stoi(arguments[3]),   std::stod(arguments[4]),
                                  std::stoull(arguments[5]), std::stoull(arguments[6])};
  darkdecay::Parameters parameters;
  for (int i = 7; i < count; ++i) parameters.set_argument(arguments[i]);
  const std::vector<Output> outputs = simulate(parameters, box, std::array{2.0, 1.0, 0.0});
  std::puts("# power: z, the bin's centre and mean k (h/Mpc), P_m and P_cb ((Mpc/h)^3)");
  std::puts("# halo: z, M_200m and its cold part (Msun/h)");
  for (const Output& output : outputs) print(output);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "nbody: %s\n", error.what());
  return 1;
}
