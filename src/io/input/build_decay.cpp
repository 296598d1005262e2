#include "io/input/build_decay.hpp"

#include <numeric>

#include "darkdecay/errors.hpp"
#include "decay/kinematics.hpp"
#include "decay/spectrum.hpp"
#include "io/input/numbers.hpp"
#include "io/input/spectrum_table.hpp"
#include "io/input/table_files.hpp"
#include "io/input/text.hpp"
#include "species/constants.hpp"

namespace darkdecay {
namespace {

/// "a, b, c", for messages.
std::string keys_that_set(std::string_view quantity) {
  std::vector<std::string> names;
  for (const KeySection& section : key_sections()) {
    for (const Key& key : section.keys) {
      if (key.quantity == quantity) names.emplace_back(key.name());
    }
  }
  return join(names);
}

void require_beside(const Settings& settings, std::string_view name, std::string_view partner) {
  const Setting* setting = settings.find(name);
  if (setting != nullptr && settings.find(partner) == nullptr) {
    throw InputError(setting->described() + " needs " + std::string(partner) + " beside it");
  }
}

/// In 1/Mpc; 0 where a target stands for it.
double decay_rate(const Settings& settings) {
  if (const Setting* rate = settings.find("Gamma_ddm")) return rate->number();
  if (const Setting* rate = settings.find("Gamma_dcdm")) return rate->number() / 100 * units::kHubble100;
  if (const Setting* lifetime = settings.find("lifetime_ddm")) return units::kGyrPerMpc / lifetime->number();
  const Setting* lifetime = settings.find("tau_dcdm");
  if (!is_switched_on(lifetime)) return 0;
  const double rate = units::kSecondsPerMpc / lifetime->number(),
               fastest = match_key("Gamma_ddm").key->range.high;
  if (rate > fastest) {
    throw ComputationError(lifetime->described() + " is too short; allowed: 0, or at least " +
                           rounded_text(units::kSecondsPerMpc / fastest, 3) + " s");
  }
  return rate;
}

void require_lighter_than_parent(double total_mass, const std::string& described) {
  constexpr double kRounding = 4e-16;  // Of a sum of decimal fractions that is 1.
  if (total_mass <= 1 + kRounding) return;
  throw ComputationError(described + ": the products are heavier than the parent; their masses add up to " +
                         exact_text(total_mass) + ", and at most 1 is allowed");
}

bool is_three_body(const Setting& spectra) { return lower_case(spectra.entry().value) == "three_body"; }

void check_many_body_keys(const Settings& settings, const Setting& masses, const Setting& spectra) {
  const std::size_t count = masses.numbers().size();
  const Setting* multiplicities = settings.find("multiplicities_ddm");
  const auto refuse = [&](const Setting& setting, const std::string& need) {
    throw InputError(setting.described() + " does not go with " + masses.described() + "; " + need);
  };
  if (is_three_body(spectra)) {
    if (count != 3) refuse(spectra, "it needs three masses");
    if (multiplicities != nullptr) refuse(*multiplicities, "three_body has one particle of each mass");
    return;
  }
  if (table_names(spectra.entry()).size() != count)
    refuse(spectra, "give three_body, or a file for each mass");
  if (multiplicities != nullptr && multiplicities->numbers().size() != count) {
    refuse(*multiplicities, "give one for each mass");
  }
}

std::vector<DecayLine> many_body_lines(const Settings& settings, const Setting& masses, ParsedInput& input) {
  const Setting& spectra = *settings.find("spectra_ddm");
  const Setting* line_count = settings.find("N_lines_ddm");
  const LineRule rule = line_count != nullptr ? LineRule(static_cast<int>(line_count->number()))
                                              : LineRule(input.model.accuracy);
  const std::vector<double>& mass = masses.numbers();
  const Setting* given = settings.find("multiplicities_ddm");
  const std::vector<double> multiplicity =
      given != nullptr ? given->numbers() : std::vector(mass.size(), 1.0);
  require_lighter_than_parent(std::inner_product(mass.begin(), mass.end(), multiplicity.begin(), 0.0),
                              masses.described());
  try {
    if (is_three_body(spectra)) return three_body_lines({mass[0], mass[1], mass[2]}, rule);
    std::vector<ProductSpectrum> products;
    for (const std::string& path : table_paths(spectra.entry())) {
      ProductSpectrum product =
          parse_spectrum_table(table_bytes(spectra.entry(), products.size()), path, &input.warnings);
      product.mass = mass[products.size()];
      product.multiplicity = multiplicity[products.size()];
      products.push_back(std::move(product));
    }
    return spectrum_lines(products, rule);
  } catch (const InputError& error) {
    throw InputError(spectra.described() + ": " + error.what());
  }
}

std::vector<DecayLine> decay_lines(const Settings& settings, ParsedInput& input) {
  if (const Setting* kick = settings.find("v_kick_ddm")) return two_body_lines_from_kick(kick->number());
  if (const Setting* sum = settings.find("epsilon_ddm"))
    return two_body_lines(sum->number() / 2, sum->number() / 2);
  if (const Setting* share = settings.find("epsilon_dcdm"))
    return two_body_lines_one_massless(share->number());
  if (const Setting* product = settings.find("m_dcdm")) {
    const double mass = product->number() / settings.number("M_dcdm");
    require_lighter_than_parent(mass, product->described());
    return two_body_lines_one_massless(std::max((1 - mass) * (1 + mass) / 2, 0.0));
  }
  if (const Setting* masses = settings.find("masses_ddm")) return many_body_lines(settings, *masses, input);
  const Setting *first = settings.find("epsilon1_ddm"), *second = settings.find("epsilon2_ddm");
  if (first == nullptr || second == nullptr) return two_body_lines(0, 0);
  require_lighter_than_parent(first->number() + second->number(),
                              first->described() + " and " + second->described());
  return two_body_lines(first->number(), second->number());
}

void check_fluid(const Setting& method, const Decay& decay, ParsedInput& input) {
  const std::vector<DecayLine>& lines = decay.lines;
  const auto is_single = [](const DecayLine& line) { return line.multiplicity == 1; };
  if (decay.product_count != 2 || lines.size() != 2 || !is_single(lines[0]) || !is_single(lines[1]) ||
      (lines[0].mass == 0) == (lines[1].mass == 0)) {
    throw InputError(method.described() +
                     " needs a two-body decay with one massless and one massive product; direct takes any");
  }
  input.warnings.push_back(method.described() +
                           " is an approximation: it errs by percents in P(k), and misses the ripple");
}

}  // namespace

bool is_class_abundance(const Setting& abundance) {
  const std::string_view name = abundance.key().name();
  return name.ends_with("_dcdm") || name.ends_with("_dcdmdr");
}

bool is_switched_on(const Setting* setting) {
  return setting != nullptr && !(setting->key().yields && setting->is_default());
}

void check_decay_keys(const Settings& settings) {
  require_beside(settings, "epsilon1_ddm", "epsilon2_ddm");
  require_beside(settings, "epsilon2_ddm", "epsilon1_ddm");
  require_beside(settings, "masses_ddm", "spectra_ddm");
  for (const std::string_view name : {"spectra_ddm", "multiplicities_ddm", "N_lines_ddm"}) {
    require_beside(settings, name, "masses_ddm");
  }
  if (const Setting* masses = settings.find("masses_ddm")) {
    check_many_body_keys(settings, *masses, *settings.find("spectra_ddm"));
  }

  const Setting* abundance = settings.setter_of(kAbundance);
  for (const std::string_view quantity : {kRate, kMasses}) {
    const Setting* setting = settings.setter_of(quantity);
    if (abundance == nullptr && is_switched_on(setting)) {
      throw InputError(setting->described() + " has no abundance to act on; add one of " +
                       keys_that_set(kAbundance));
    }
    if (abundance != nullptr && setting == nullptr && abundance->number() != 0 &&
        !is_class_abundance(*abundance)) {
      throw InputError(abundance->described() + " needs " + std::string(quantity) +
                       " of the decay; add one of " + keys_that_set(quantity));
    }
  }
}

void build_decay(const Settings& settings, ParsedInput& input) {
  const Setting *abundance = settings.setter_of(kAbundance), *rate = settings.setter_of(kRate);
  if (abundance == nullptr) return;
  Targets& targets = input.model.targets;
  if (abundance->number() == 0 && !is_switched_on(rate)) {
    targets.unstable_fraction = targets.Omega_parent = std::nullopt;
    return;
  }
  Decay decay{.rate = decay_rate(settings), .lines = decay_lines(settings, input)};
  decay.product_count = decay.lines.back().product + 1;
  const std::string_view name = abundance->key().name();
  if (name.starts_with("omega_ini")) decay.omega_parent = abundance->number();
  if (name.starts_with("omega_dcdmdr")) targets.omega_dcdmdr = abundance->number();
  if (name.starts_with("Omega_dcdmdr")) targets.Omega_dcdmdr = abundance->number();
  if (input.model.methods.decay == DecayMethod::fluid)
    check_fluid(*settings.find("ddm_method"), decay, input);
  input.model.cosmology.decay = std::move(decay);

  if (rate == nullptr || (!is_switched_on(rate) && !is_class_abundance(*abundance))) {
    input.warnings.push_back(abundance->described() + " comes with no rate, so nothing decays");
  }
}

}  // namespace darkdecay
