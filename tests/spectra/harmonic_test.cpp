#include "projection/harmonic.hpp"

#include <gtest/gtest.h>

#include "plan/adapted_precision.hpp"
#include "thermal/homogeneous.hpp"

namespace darkdecay {
namespace {

struct Projected {
  AngularSpectra spectra;
  bool holds_rows;
};

Projected project(double line_bytes) {
  Model model;
  model.request.temperature = model.request.polarisation = model.request.lensing_potential = true;
  const auto [background, thermodynamics] = solve_homogeneous(model);
  Precision precision = adapted_precision(model, background, thermodynamics);
  precision.line_bytes = line_bytes;
  const Executor executor(2);
  Perturbations perturbations(model, background, thermodynamics,
                              make_plan(model, background, thermodynamics, precision), executor);
  auto rows = perturbations.take_source_rows();
  const HarmonicTransfer transfer(model, perturbations, rows, executor);
  const std::weak_ptr<const RaggedRows> watched = rows;
  rows.reset();
  ErrorBudget errors;
  return {transfer.spectra(model.primordial, {}, executor, errors), !watched.expired()};
}

TEST(HarmonicTransfer, KeepsTheSourcesOnlyIfItsTransferFunctionsDoNotFit) {
  const Projected whole = project(Precision().line_bytes), in_groups = project(1);
  EXPECT_FALSE(whole.holds_rows);
  EXPECT_TRUE(in_groups.holds_rows);
  for (const auto kind : {&AngularSpectra::tt, &AngularSpectra::ee, &AngularSpectra::pp}) {
    const std::vector<double>&want = whole.spectra.*kind, &got = in_groups.spectra.*kind;
    ASSERT_GT(want.size(), 1000);
    ASSERT_EQ(got.size(), want.size());
    for (std::size_t l = 2; l < want.size(); ++l) ASSERT_NEAR(got[l] / want[l], 1, 1e-12) << "l = " << l;
  }
}

}  // namespace
}  // namespace darkdecay
