#include "methods/iterative/fourier_convolution.hpp"

#include <cmath>
#include <numbers>

namespace darkdecay {
namespace {

constexpr double kPi = std::numbers::pi;
// The kernels are cut at the first of a ladder of lengths past xi_0, so that paths share their transforms.
constexpr double kRungsPerOctave = 4;
// Sizes come from a ladder too, for the plans' sake. FINUFFT's grid is a little over four times the
// harmonics, which these keep at a power of two or three times one.
constexpr int kFewestHarmonics = 23, kMostHarmonics = 4095;
// A Gauss-Legendre rule needs pi / 4 nodes for each half wave, and a few more.
constexpr double kNodesPerHarmonic = 0.85;
constexpr int kSpareNodes = 10;

double half_period(int rung) { return std::exp2(rung / kRungsPerOctave); }

}  // namespace

int FourierGrid::harmonics_for(double phase) {
  int size = kFewestHarmonics + 1;
  while (size <= kMostHarmonics && kPi * size < phase * half_period(1))
    size = size % 3 == 0 ? size / 3 * 4 : size / 2 * 3;
  return size - 1;
}

FourierGrid::FourierGrid(int harmonic_count)
    : harmonics(harmonic_count),
      rule(gauss_legendre(static_cast<int>(kNodesPerHarmonic * harmonics) + kSpareNodes, 0, 1)) {}

FourierConvolution::Plans::Plans(const Finufft& library, int harmonics)
    : forward(library, Finufft::Plan::Direction::to_modes, harmonics, 1),
      backward(library, Finufft::Plan::Direction::to_points, harmonics, 2) {}

const FourierConvolution::Transforms& FourierConvolution::transforms(int rung, int harmonics) {
  Transforms& table = transforms_[rung];
  const double length = half_period(rung);
  for (int n = static_cast<int>(table.size()); n <= harmonics; ++n)
    table.push_back(kernel_transforms(n * kPi / length, length));
  return table;
}

// Real functions travel in pairs: a + ib on the way out; C_0 + i C_1, and then C_2, on the way back.
void FourierConvolution::multiply(const Transforms& kernels, int harmonics) {
  const auto times_i = [](Complex z) { return Complex(-z.imag(), z.real()); };
  result_modes_.resize(2 * source_modes_.size());
  const Complex* source = &source_modes_[harmonics];
  Complex *first = &result_modes_[harmonics], *second = first + source_modes_.size();
  for (int n = 0; n <= harmonics; ++n) {
    const Complex mirror = std::conj(source[-n]);
    const Complex a = 0.5 * (source[n] + mirror), b = 0.5 * times_i(mirror - source[n]);
    Multipoles<Complex> product;
    for (int l = 0; l < kMultipoles; ++l) product[l] = a * kernels[n][l].a + b * kernels[n][l].b;
    first[n] = product[0] + times_i(product[1]);
    first[-n] = std::conj(product[0] - times_i(product[1]));
    second[n] = product[2];
    second[-n] = std::conj(product[2]);
  }
}

std::span<const Multipoles<double>> FourierConvolution::operator()(const FourierGrid& grid,
                                                                   const SampledSources& sources,
                                                                   std::span<const double> xi) {
  const Cubic cubic(sources.start, sources.end, sources.length);
  const int rung = static_cast<int>(std::ceil(kRungsPerOctave * std::log2(sources.length)));
  const double period = 2 * half_period(rung), frequency = 2 * kPi / period;
  Plans& plans = plans_.try_emplace(grid.harmonics, library_, grid.harmonics).first->second;

  angles_.clear();
  at_points_.clear();
  for (std::size_t j = 0; j < sources.at_nodes.size(); ++j) {
    const double node = sources.length * grid.rule.nodes[j];
    const Sources<double> whole = sources.at_nodes[j], smooth = cubic.at(node);
    angles_.push_back(frequency * node);
    at_points_.push_back(sources.length * grid.rule.weights[j] / period *
                         Complex(whole.a - smooth.a, whole.b - smooth.b));
  }
  source_modes_.resize(2 * grid.harmonics + 1);
  plans.forward.transform(angles_, at_points_.data(), source_modes_.data());

  multiply(transforms(rung, grid.harmonics), grid.harmonics);

  angles_.clear();
  for (const double point : xi) angles_.push_back(frequency * point);
  at_points_.resize(2 * xi.size());
  plans.backward.transform(angles_, at_points_.data(), result_modes_.data());

  result_.clear();
  for (std::size_t i = 0; i < xi.size(); ++i) {
    const Multipoles<double> exact = cubic.convolved(xi[i]);
    result_.push_back({exact[0] + at_points_[i].real(), exact[1] + at_points_[i].imag(),
                       exact[2] + at_points_[xi.size() + i].real()});
  }
  return result_;
}

}  // namespace darkdecay
