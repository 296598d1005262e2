// Files as people save them: the .ini reader and the reader of dN/dp tables.
#include <gtest/gtest.h>

#include <locale>
#include <random>

#include "input/expect_error.hpp"
#include "input/parser_properties.hpp"

namespace darkdecay {
namespace {

constexpr std::string_view kClean =
    "h = 0.7\nA_s = 2e-9\nalpha_s = -0.01\nz_pk = 0, 1.5\noutput = tCl,lCl\nlensing = yes\n";
constexpr std::string_view kCleanTable = "0 0\n0.25 1e-1\n0.5 0.2\n";

Model model_of(std::string_view bytes) { return parse_input(Parameters::from_text(bytes, "my.ini")).model; }

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
  std::string result(text);
  for (std::size_t at = 0; (at = result.find(from, at)) != std::string::npos; at += to.size()) {
    result.replace(at, from.size(), to);
  }
  return result;
}

std::string widened(std::string_view ascii, std::size_t bytes, bool big_endian) {
  std::string wide;
  for (const char c : ascii) {
    std::string unit(bytes, '\0');
    (big_endian ? unit.back() : unit.front()) = c;
    wide += unit;
  }
  return wide;
}

/// The ways to save any text.
std::vector<std::string> saved_forms(std::string_view clean) {
  const std::string text(clean);
  return {"\xEF\xBB\xBF" + text,
          "\xFF\xFE" + widened(text, 2, false),
          "\xFE\xFF" + widened(text, 2, true),
          widened(text, 2, false),
          widened(text, 2, true),
          std::string("\xFF\xFE\0\0", 4) + widened(text, 4, false),
          "# Abell\xE1n's \x93model\x94\n" + text,
          replaced(text, "\n", "\r\n"),
          replaced(text, "\n", "\r"),
          replaced(text, "\n", "  # a comment = 3\n\n"),
          replaced(text, " ", "\t"),
          replaced(text, " ", "\u00A0"),
          replaced(text, " ", "\xA0"),
          replaced(text, " ", " \u200B"),
          replaced(text, "-", "\u2212"),
          replaced(text, "-", "\u2013"),
          replaced(text, "e-", "d-"),
          replaced(text, "e-", "D-0"),
          "[cosmology]\n" + text,
          "A title, in prose\n; h = 1\n" + text,
          text.substr(0, text.size() - 1),
          text + "\x1A"};
}

TEST(Reader, ReadsTheCleanFile) {
  const Model model = model_of(kClean);
  EXPECT_EQ(model.cosmology.h, 0.7);
  EXPECT_EQ(model.primordial.amplitude, 2e-9);
  EXPECT_EQ(model.primordial.running, -0.01);
  EXPECT_EQ(model.request.redshifts, (std::vector{0.0, 1.5}));
  EXPECT_TRUE(model.request.lensed && model.request.temperature && !model.request.polarisation);
}

TEST(Reader, EverySavedFormGivesTheCleanResult) {
  std::vector<std::string> forms = saved_forms(kClean);
  const std::vector<std::pair<std::string_view, std::string_view>> typed{
      {"yes", "Yes"},
      {"yes", "true"},
      {"yes", "y"},
      {"yes", "yeap"},
      {"0.7", "\"0.7\""},
      {"0.7", "'0.7' # it's h"},
      {"0.7", "+.70"},
      {"0.7", "\u201C0.7\u201D"},
      {"h =", "'h'="},
      {"0, 1.5", "0 1.5"},
      {"0, 1.5", "[0.0, 1.5]"},
      {"tCl,lCl", "LCL tcl"},
      {"h =", "n_s =\nh ="},
      {"h =", "h = 0.70\nh ="},
      {"h =", "=====\n==> h is next\nh is the Hubble rate\nh ="},
      {"h =", "Here we take h = 1 for now\nh ="}};
  for (const auto& [from, to] : typed) forms.push_back(replaced(kClean, from, to));
  for (const std::string& form : forms) EXPECT_TRUE(model_of(form) == model_of(kClean)) << printable(form);
}

TEST(Reader, IgnoresTheLocale) {
  struct DecimalComma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new DecimalComma));
  const Model model = model_of(kClean);
  const Value value(0.25);
  std::locale::global(before);
  EXPECT_EQ(model.cosmology.h, 0.7);
  EXPECT_EQ(value.text(), "0.25");
}

TEST(Reader, NamesTheFileTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"h = 0,7", "decimal comma"},
      {"m_ncdm = 0,06", "decimal comma"},
      {"z_pk = 0,5; 1,5", "decimal comma"},
      {"H0 = 70 km/s/Mpc", "'km/s/Mpc' after the number"},
      {"m_ncdm = 0.06 eV", "'eV'"},
      {"h = nan", "not a finite number"},
      {"h = 1e999", "not a number"},
      {"h = 0x1p-1", "after the number"},
      {"h = 0.7 0.8", "several values"},
      {"n_s = 0.97", "two values"},
      {"lensing = maybe", "neither yes nor no"},
      {"lensing = nan", "neither yes nor no"},
      {"l_max_scalars = 2500.5", "not whole"},
      {"h 0.7", "no '='"},
      {"output: tCl, mPk", "no '='"},
      {"Omega_k 0.1", "no '='"},
      {"= 0.7", "no key"},
      {"root = a\x1B[2J", "control character"},
      {"OMEGA_B = 0.05", "did you mean omega_b or Omega_b?"},
      {"omega_bb = 0.02", "omega_b"},
      {"tau = 0.05", "tau_reio"}};
  for (const auto& fault : faults) {
    expect_error<InputError>([&] { model_of("n_s = 0.96\r\n\r\n" + fault.first); },
                             {"my.ini:3", fault.second});
  }
}

TEST(Reader, RefusesWhatIsPastItsLimits) {
  expect_error<InputError>([] { Parameters::from_file("/dev/zero"); }, {"/dev/zero", "4 MiB"});
  expect_error<InputError>([] { Parameters::from_file(DARKDECAY_SOURCE_DIR); }, {"cannot read"});
  expect_error<InputError>([] { model_of(std::string("h = 1\0\0", 7)); }, {"not a text file"});
  expect_error<InputError>([] { model_of("root = " + std::string(40000, 'x')); }, {"limit"});
  expect_error<InputError>([] { model_of(replaced(std::string(1001, '\n'), "\n", "h = 1\n")); },
                           {"1000 keys"});
  expect_error<InputError>([] { parse_input({{"z_pk", std::vector(1001, 1.0)}}); }, {"z_pk", "1001", "1000"});
}

TEST(Parameters, AnOverrideReplacesEverySpelling) {
  Parameters parameters = Parameters::from_text("non linear = halofit\nh = 0.6\noutput = mPk");
  parameters.set_argument("non_linear=none").set_argument("h=").set("H0", 70).set("A_s", 1e-9 / 3);
  const Model model = parse_input(parameters).model;
  EXPECT_FALSE(model.request.nonlinear);
  EXPECT_EQ(model.cosmology.h, 0.7);
  EXPECT_EQ(model.primordial.amplitude, 1e-9 / 3);
}

TEST(Parameters, EchoedTextStaysText) {
  for (const std::string root : {"runs/a #1", "it's \"x\" #2", "h = 1", "caf\u00E9 $(x)"}) {
    const Parameters parameters{{"root", root}};
    const std::string text = parameters_text(parameters, parse_input(parameters));
    EXPECT_EQ(parse_input(Parameters::from_text(text)).output.root, root);
  }
  for (const char* root : {"a\nh = 1", "a\rh = 1", "a\u2028h = 1"}) {
    expect_error<InputError>([&] { Parameters().set("root", root); }, {"root", "control character"});
  }
}

TEST(SpectrumTable, EverySavedFormGivesTheCleanResult) {
  std::vector<std::string> forms = saved_forms(kCleanTable);
  for (const std::string_view separator : {",", ", ", ";", "    "}) {
    forms.push_back("p, dN/dp\n" + replaced(kCleanTable, " ", separator));
  }
  forms.push_back(replaced(replaced("\"0 0\n\"0.25 1e-1\n\"0.5 0.2\n", " ", "\",\""), "\n", "\",\n"));
  forms.emplace_back("# momentum p\n0 0\n0.25 0.1\n0.5 0.2");
  forms.emplace_back("dN/dp,p\n0,0\n0.1,0.25\n0.2,0.5");
  for (const std::string& form : forms) {
    const ProductSpectrum table = parse_spectrum_table(form, "my.dat");
    EXPECT_EQ(table.momenta, (std::vector{0.0, 0.25, 0.5})) << printable(form);
    EXPECT_EQ(table.dN_dp, (std::vector{0.0, 0.1, 0.2})) << printable(form);
  }
}

TEST(SpectrumTable, NamesTheFileTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"0,2 1,5", "decimal comma"},   {"0,2 1", "decimal comma"}, {"0,2;1,5", "decimal comma"},
      {"0.2 nan", "finite"},          {"0.2GeV 1", "'GeV'"},      {"0.2", "a row has two"},
      {"0.2 1 2", "the first has 2"}, {"0.1 1", "must increase"}, {"0.2 -1", "negative"},
      {"200 1", "parent's mass"},     {"total 1", "not a number"}};
  for (const auto& fault : faults) {
    expect_error<InputError>([&] { parse_spectrum_table("# p dN/dp\n0.1 1\n" + fault.first, "my.dat"); },
                             {"my.dat:3", fault.second});
  }
  for (const std::string first_row : {"nan 1", "about 0,1", "#DIV/0!,1"}) {
    expect_error<InputError>([&] { parse_spectrum_table(first_row + "\n0.1 1", "my.dat"); }, {"my.dat:1"});
  }
  expect_error<InputError>([] { parse_spectrum_table("p dN/dp\n", "my.dat"); }, {"no rows"});
}

/// Checks many damaged copies of a text, and that some were accepted and some refused.
void check_mutations(const std::string& clean, bool (*check)(std::string_view)) {
  const std::vector<std::string> pieces{"\n",     "=", ",",    "#",    "\"",       " ",
                                        "-",      "0", "e300", "\xFF", "\xE2\x88", "\u2212",
                                        "log10_", ".", "\r",   "nan",  "1e-320",   std::string(1, '\0')};
  constexpr int kTrials = 1500;
  std::mt19937 random(1);
  int accepted = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    std::string text = clean;
    for (auto edits = 1 + random() % 3; edits > 0; --edits) {
      const std::size_t at = random() % text.size(), length = random() % 3;
      text.replace(at, length, pieces[random() % pieces.size()]);
    }
    ASSERT_NO_THROW(accepted += check(text)) << printable(text, 2000);
  }
  EXPECT_GT(accepted, kTrials / 100);
  EXPECT_LT(accepted, kTrials * 99 / 100);
}

TEST(Properties, HoldForDamagedInputFiles) {
  for (const char* name : {"fiducial", "one_massless", "three_body", "dark_energy_halofit"}) {
    check_mutations(read_bytes(std::string(DARKDECAY_SOURCE_DIR "/examples/") + name + ".ini"),
                    check_ini_properties);
  }
}

TEST(Properties, HoldForDamagedTables) { check_mutations(std::string(kCleanTable), check_table_properties); }

}  // namespace
}  // namespace darkdecay
