// Decays to more than two products. The equations are linear in the spectrum dN/dp, so a product is a
// sum of lines: the nodes and weights of the Gaussian quadrature for the measure dN/dp.
// Masses and momenta are in units of the parent's mass.
#pragma once

#include <array>
#include <vector>

#include "input/model.hpp"

namespace darkdecay {

struct ProductSpectrum {
  double mass = 0;
  double multiplicity = 1;      ///< Particles a decay. It sets the table's normalisation.
  std::vector<double> momenta;  ///< Increasing. A single one is a line.
  std::vector<double> dN_dp;    ///< Linear between the momenta, and zero outside them.
};

/// The most lines that a product gets unless the caller says otherwise. A narrow one gets fewer.
inline constexpr int kDefaultLinesPerProduct = 12;

/// The lines of products 0, 1, ... Throws InputError for a malformed table, and, with the shortfall,
/// if the products' energy is not the parent's mass.
std::vector<DecayLine> spectrum_lines(const std::vector<ProductSpectrum>& products,
                                      int max_lines_per_product = kDefaultLinesPerProduct);

/// The lines of products 0, 1 and 2 for a constant matrix element. Throws InputError unless the masses
/// are not negative and add up to at most 1. Products of equal mass get identical lines.
std::vector<DecayLine> three_body_lines(const std::array<double, 3>& masses,
                                        int max_lines_per_product = kDefaultLinesPerProduct);

}  // namespace darkdecay
