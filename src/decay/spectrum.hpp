// Decays to more than two products. The equations are linear in the spectrum dN/dp, so a product is a
// sum of lines: the nodes and weights of the Gaussian quadrature for the measure dN/dp.
// Masses and momenta are in units of the parent's mass.
#pragma once

#include <array>
#include <vector>

#include "model/model.hpp"
#include "model/precision.hpp"

namespace darkdecay {

struct ProductSpectrum {
  double mass = 0;
  double multiplicity = 1;      ///< Particles a decay. It sets the table's normalisation.
  std::vector<double> momenta;  ///< Increasing. A single one is a line.
  std::vector<double> dN_dp;    ///< Linear between the momenta, and zero outside them.
};

/// How many lines a product gets.
struct LineRule {
  int usual = 12;                    ///< For a spectrum as broad as phase space. A narrow one gets fewer.
  int most = 256;                    ///< For one that spans decades.
  double tolerance = 3e-4;           ///< On a model of the product's density contrast, over the CDM's.
  double taper = Precision{}.taper;  ///< The phase k chi up to which a line's own ripple shows.

  LineRule() = default;
  LineRule(int at_most) : usual(at_most), most(at_most) {}
  explicit LineRule(Accuracy accuracy);
};

/// The lines of products 0, 1, ... Throws InputError for a malformed table, and, with the shortfall,
/// if the products' energy is not the parent's mass.
std::vector<DecayLine> spectrum_lines(const std::vector<ProductSpectrum>& products,
                                      const LineRule& rule = {});

/// The lines of products 0, 1 and 2 for a constant matrix element. Throws InputError unless the masses
/// are not negative and add up to at most 1. Products of equal mass get identical lines.
std::vector<DecayLine> three_body_lines(const std::array<double, 3>& masses, const LineRule& rule = {});

}  // namespace darkdecay
