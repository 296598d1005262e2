// Evaluates the decays' response with other constants, for the calibration. It answers each line with one:
//
//   model NAME key=value ...   solves that model
//   constants VALUE ...        sets them, in the order of ResponseConstants
//   power NAME Z K ...         R of P_m at each k in h/Mpc, and then R of P_cb
//   haloes NAME Z M ...        the haloes above each mass in Msun/h, in (h/Mpc)^3, and then their cold share
//   shipped NAME Z K ...       the solution's own nonlinear P_m at each k, and then its linear P_m
#include <array>
#include <bit>
#include <cmath>
#include <iostream>
#include <iterator>
#include <map>
#include <sstream>

#include "nonlinear/decays/mass_function.hpp"
#include "nonlinear/decays/power_response.hpp"
#include "numerics/quadrature.hpp"
#include "solve/solve.hpp"

namespace darkdecay {
namespace {

using Numbers = std::vector<double>;

Numbers power(const DecayingUniverse& universe, double z, const Numbers& k) {
  const PowerResponse response{HaloPopulation(universe, z)};
  const SpectrumPoints points(k, universe.model.primordial());
  Numbers answer;
  for (const Field field : {Field::matter, Field::cdm_baryons}) {
    const Numbers model = universe.model.power(points, z, field, Ripple::omit);
    const Numbers twin = universe.twin.power(points, z, field, Ripple::omit);
    for (std::size_t i = 0; i < k.size(); ++i)
      answer.push_back(response(points.ln_k[i], field, model[i] / twin[i]));
  }
  return answer;
}

Numbers haloes(const DecayingUniverse& universe, double z, const Numbers& masses, double h) {
  const HaloPopulation population(universe, z);
  const MassFunction mass_function(population, z);
  Numbers answer(2 * masses.size());
  for (std::size_t i = 0; i < masses.size(); ++i) {
    const Quadrature rule = gauss_legendre(12, std::log(masses[i] / h), std::log(6e15 / h));
    double mass = 0, cold = 0;
    for (std::size_t j = 0; j < rule.nodes.size(); ++j) {
      const HaloCensus census = mass_function(std::exp(rule.nodes[j]));
      const double count = rule.weights[j] * census.density / (h * h * h);
      answer[i] += count;
      mass += count * std::exp(rule.nodes[j]);
      cold += count * std::exp(rule.nodes[j]) * census.cold_share;
    }
    answer[masses.size() + i] = mass > 0 ? cold / mass : 1;
  }
  return answer;
}

Numbers shipped(const Solution& solution, double z, const Numbers& k) {
  Numbers answer = solution.power(k, z, Field::matter, Regime::nonlinear);
  for (const double linear : solution.power(k, z)) answer.push_back(linear);
  return answer;
}

class Evaluator {
 public:
  Numbers answer(std::istream& words) {
    std::string command, name;
    words >> command;
    if (command == "constants") {
      std::array<double, sizeof constants_ / sizeof(double)> values{};
      for (double& value : values) words >> value;
      if (!words) throw InputError("too few constants");
      constants_ = std::bit_cast<ResponseConstants>(values);
      return {};
    }
    words >> name;
    if (command == "model") {
      Parameters parameters;
      for (std::string setting; words >> setting;) parameters.set_argument(setting);
      solutions_.insert_or_assign(name, solve(parameters));
      return {};
    }
    const Solution& solution = solutions_.at(name);
    const DecayingUniverse universe =
        decaying_universe(*solution.data().transfers, solution.data().primordial, constants_);
    const double h = solution.derived("h");
    double z = 0;
    words >> z;
    Numbers at{std::istream_iterator<double>(words), {}};
    if (command == "haloes") return haloes(universe, z, at, h);
    for (double& k : at) k *= h;
    if (command == "power") return power(universe, z, at);
    if (command == "shipped") return shipped(solution, z, at);
    throw InputError("no command '" + command + "'");
  }

 private:
  std::map<std::string, Solution> solutions_;
  ResponseConstants constants_;
};

}  // namespace
}  // namespace darkdecay

int main() try {
  darkdecay::Evaluator evaluator;
  std::cout.precision(12);
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream words(line);
    for (const double value : evaluator.answer(words)) std::cout << value << ' ';
    std::cout << '\n' << std::flush;
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << "evaluate_response: " << error.what() << '\n';
  return 1;
}
