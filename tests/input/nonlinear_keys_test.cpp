// The keys that choose and tune the nonlinear correction.
#include <gtest/gtest.h>

#include <algorithm>

#include "input/expect_error.hpp"
#include "io/input/build_model.hpp"
#include "io/output/parameters_file.hpp"

namespace darkdecay {
namespace {

/// Semicolons stand for line ends.
Parameters with_hmcode(std::string text) {
  std::replace(text.begin(), text.end(), ';', '\n');
  return Parameters::from_text("output = mPk\nnon_linear = HMcode\n" + text);
}

NonlinearSettings settings_of(const std::string& text) {
  return parse_input(with_hmcode(text)).model.nonlinear;
}

TEST(NonlinearKeys, TheVersionsAreSpelledAsInClass) {
  EXPECT_EQ(settings_of("").fit, NonlinearFit::hmcode_2020);
  EXPECT_EQ(settings_of("hmcode version = 20").fit, NonlinearFit::hmcode_2020);
  EXPECT_EQ(settings_of("HMcode_version = 2015").fit, NonlinearFit::hmcode_2016);
  EXPECT_EQ(settings_of("hmcode_version = 2020_baryonic_feedback").fit, NonlinearFit::hmcode_2020_feedback);
  expect_error<InputError>([] { settings_of("hmcode_version = 2020_unfitted"); }, {"2020_unfitted", "2016"});
}

TEST(NonlinearKeys, AFeedbackKeySelectsItsVersionAndSaysSo) {
  const ParsedInput heated = parse_input(with_hmcode("log10T_heat_hmcode = 8"));
  EXPECT_EQ(heated.model.nonlinear.fit, NonlinearFit::hmcode_2020_feedback);
  EXPECT_EQ(heated.model.nonlinear.log10_heating_temperature, 8);
  EXPECT_EQ(heated.warnings.size(), 1U);
  EXPECT_EQ(settings_of("c_min = 2").fit, NonlinearFit::hmcode_2016);
  expect_error<InputError>([] { settings_of("c_min = 2; log10T_heat_hmcode = 8"); }, {"c_min", "log10T"});
}

TEST(NonlinearKeys, OneOfTheHaloParametersGivesTheOther) {
  EXPECT_NEAR(settings_of("c_min = 2").eta_0, 0.74, 1e-12);
  EXPECT_NEAR(settings_of("eta_0 = 0.74").c_min, 2, 1e-12);
  EXPECT_TRUE(settings_of("feedback model = owls_agn") == settings_of("c_min = 2.32; eta_0 = 0.76"));
  expect_error<InputError>([] { settings_of("feedback model = owls_agn; c_min = 2"); }, {"only one"});
  expect_error<ComputationError>([] { settings_of("eta_0 = 1"); }, {"eta_0 = 1", "c_min"});
}

TEST(NonlinearKeys, AKeyThatTheVersionDoesNotReadDrawsAWarning) {
  for (const std::string text : {"c_min = 2; hmcode_version = 2020", "ddm_nonlinear = naive",
                                 "log10T_heat_hmcode = 8; hmcode_version = 2016"}) {
    const std::vector<std::string> warnings = parse_input(with_hmcode(text)).warnings;
    ASSERT_EQ(warnings.size(), 1U) << text;
    EXPECT_NE(warnings[0].find(text.substr(0, text.find(';')) + " has no effect"), std::string::npos);
  }
}

TEST(NonlinearKeys, WithoutHmcodeItsKeysMayHaveAnyValue) {
  for (const std::string text : {"hmcode_version = 2020_unfitted", "c_min = 0", "feedback model = mine"}) {
    const ParsedInput input =
        parse_input(Parameters::from_text("output = mPk\nnon linear = halofit\n" + text));
    ASSERT_EQ(input.warnings.size(), 1U) << text;
    EXPECT_NE(input.warnings[0].find(text + " has no effect"), std::string::npos);
    EXPECT_THROW(settings_of(text), Error) << text;
  }
}

TEST(NonlinearKeys, ParametersIniRerunsTheSameModel) {
  for (const char* text : {"", "c_min = 2", "log10T_heat_hmcode = 8", "hmcode_version = 2016"}) {
    const ParsedInput input = parse_input(with_hmcode(text));
    const ParsedInput again = parse_input(Parameters::from_text(parameters_text(with_hmcode(text), input)));
    EXPECT_TRUE(again.model == input.model) << text;
  }
}

}  // namespace
}  // namespace darkdecay
