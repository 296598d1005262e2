// The pieces of the output, without a solve.
#include <sys/resource.h>

#include <cmath>
#include <csignal>
#include <cstdio>
#include <numbers>
#include <random>
#include <set>
#include <thread>

#include "command/scratch_folder.hpp"
#include "darkdecay/compare.hpp"
#include "input/expect_error.hpp"
#include "io/output/file_set.hpp"
#include "io/output/formats.hpp"
#include "io/output/table_text.hpp"

namespace darkdecay {
namespace {

std::string scientific(double number) {
  std::string text(kScientificLength, '?');
  text.resize(write_scientific(text.data(), number) - text.data());
  return text;
}

std::string printed(double number) {
  std::string text(32, '?');
  text.resize(std::snprintf(text.data(), text.size(), "% .11e", number));
  return text;
}

TEST(TableText, NumbersAreAsPrintfWritesThem) {
  for (const double number : {0.0, 1.0, -9.9999999999996, 9.999999999994, 5e-324, -1.7e308}) {
    EXPECT_EQ(scientific(number), printed(number));
  }
  for (int exponent = -400; exponent <= 400; ++exponent) {
    const double decade = std::pow(10.0, exponent / 2);
    for (const double number :
         {decade, std::nextafter(decade, 0.0), std::ldexp(std::numbers::sqrt2, exponent)}) {
      EXPECT_EQ(scientific(number), printed(number));
    }
  }
  std::mt19937 random(1);
  std::uniform_real_distribution<double> exponent(-120, 120);
  for (int i = 0; i < 50000; ++i) {
    const double number = std::pow(10.0, exponent(random));
    const std::string text = scientific(number);
    // Either neighbour of a near tie will do.
    ASSERT_TRUE(text == printed(number * (1 - 1e-15)) || text == printed(number * (1 + 1e-15))) << text;
  }
}

TEST(TableText, HasClassLayoutAndRefusesWhatIsNotFinite) {
  Table table{{"l", "TT"}, {{2, 10000}, {0.5, -2}}};
  std::string text = column_titles(table);
  const Sink append = [&](std::string_view piece) { text += piece; };
  write_rows(table, append);
  EXPECT_EQ(text, "#  1:l               2:TT\n     2  5.00000000000e-01\n 10000 -2.00000000000e+00\n");
  table.columns[1][1] = std::nan("");
  expect_error<SolverError>([&] { write_rows(table, append); }, {"TT"});
}

TEST(Formats, CambHasItsOrderAndUnits) {
  Table cl{{"l"}, {{0, 1, 2}}};
  for (const char* name : {"TT", "EE", "TE", "BB", "phiphi", "TPhi", "Ephi"})
    cl.add(name, {0, 0, std::numbers::pi});
  EXPECT_DOUBLE_EQ(class_angular_spectra(cl)["phiphi"].at(0), 3);
  const Table camb = camb_angular_spectra(cl, 2);
  EXPECT_EQ(join(camb.names), "l, TT, EE, BB, TE, dd, dT, dE");
  EXPECT_DOUBLE_EQ(camb["TE"].at(0), 3 * 4e12);
  EXPECT_DOUBLE_EQ(camb["dd"].at(0), 3 * 6);
  EXPECT_DOUBLE_EQ(camb["dT"].at(0), 3 * 2e6 * std::sqrt(6));

  const Table transfer =
      camb_transfer({{"k (h/Mpc)", "d_b", "d_dcdm", "d_m", "phi"}, {{4}, {-8}, {-12}, {1}, {1}}}, 0.5);
  EXPECT_EQ(join(transfer.names, " "),
            "k (h/Mpc) -T_cdm/k2 -T_b/k2 -T_g/k2 -T_ur/k2 -T_ncdm/k2 -T_tot/k2 -T_dcdm/k2");
  EXPECT_EQ(transfer["-T_b/k2"][0], 2);
  EXPECT_EQ(transfer["-T_cdm/k2"][0], 0);
}

TEST(Formats, ClassColumnsKeepTheirPlaces) {
  const auto ordered = [](std::string_view names) {
    Table table;
    for (const std::string_view name : split(names, " ")) table.add(std::string(name), {1.0 * name.size()});
    table = in_class_order(table);
    for (const std::string& name : table.names) EXPECT_EQ(table[name].at(0), name.size());
    return join(table.names, " ");
  };
  EXPECT_EQ(ordered("d_product[0] psi phi d_dcdm d_ncdm[0] d_ncdm[1] t_ncdm[0] d_ur"),
            "d_ur d_ncdm[0] d_ncdm[1] d_dcdm phi psi t_ncdm[0] d_product[0]");
  EXPECT_EQ(ordered("a eta phi psi delta_cdm delta_ur delta_ncdm[0] theta_ncdm[0] delta_ncdm[1]"),
            "a psi phi delta_ur delta_cdm delta_ncdm[0] theta_ncdm[0] delta_ncdm[1] eta");
}

TEST(Compare, ChiSquaredOfAnAmplitudeCountsTheModes) {
  constexpr double kFactor = 1.001;
  const Table seen{{"TT", "EE", "TE"}, {std::vector(12, 4.0), std::vector(12, 1.0), std::vector(12, 1.0)}};
  Table scaled = seen;
  for (std::vector<double>& column : scaled.columns) column.assign(12, column[0] * kFactor);
  const double one_field = (11 * 11 - 4) * (1 / kFactor + std::log(kFactor) - 1);
  EXPECT_NEAR(delta_chi_squared(scaled, seen, 10), 2 * one_field, 1e-12);
  EXPECT_NEAR(delta_chi_squared({{"TT"}, {scaled["TT"]}}, {{"TT"}, {seen["TT"]}}, 10), one_field, 1e-12);
}

class Files : public ScratchFolder {
 protected:
  std::vector<std::string> write(const std::string& root, const std::string& text, bool overwrite) const {
    FileSet set(path(root), {"a.dat", "b.dat"});
    set.write(0, [&](const Sink& sink) { sink(text.substr(0, 1)); });
    set.write(1, [&](const Sink& sink) { sink(text); });
    return set.commit(overwrite);
  }
};

TEST_F(Files, AreNumberedUnlessOverwritten) {
  write("out/x", "1", false);
  write("out/x", "2", false);
  write("out/x", "3", true);
  write("out/x", "4", true);
  EXPECT_EQ(names(), "out out/x00_a.dat out/x00_b.dat out/x01_a.dat out/x01_b.dat out/x_a.dat out/x_b.dat");
  EXPECT_EQ(contents()["out/x00_a.dat"] + contents()["out/x01_a.dat"] + contents()["out/x_a.dat"], "124");
}

TEST_F(Files, RunsAtOnceGetNumbersOfTheirOwn) {
  std::vector<std::thread> runs;
  for (const char* text : {"1", "2", "3", "4", "5", "6"})
    runs.emplace_back([=, this] { write("x", text, false); });
  for (std::thread& run : runs) run.join();
  std::set<std::string> pairs;
  for (const std::string number : {"0", "1", "2", "3", "4", "5"}) {
    pairs.insert(contents()["x0" + number + "_a.dat"] + contents()["x0" + number + "_b.dat"]);
  }
  EXPECT_EQ(pairs, (std::set<std::string>{"11", "22", "33", "44", "55", "66"}));
}

TEST_F(Files, AFullDiskLeavesEarlierOnesWholeAndNothingNew) {
  write("x", "old", true);
  const auto before = contents();
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{1 << 20, usual.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  for (const char* root : {"x", "new/folder/x"}) {
    expect_error<OutputError>([&] { write(root, std::string(2 << 20, 'n'), true); }, {"b.dat"});
  }
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  EXPECT_EQ(contents(), before);
}

TEST_F(Files, AFolderInTheWayStopsAllOfThem) {
  std::filesystem::create_directory(path("x_b.dat"));
  expect_error<OutputError>([&] { write("x", "1", true); }, {"x_b.dat"});
  EXPECT_EQ(names(), "x_b.dat");
}

TEST_F(Files, TheFolderIsCheckedWithoutATrace) {
  check_writable(path("new/folder/x"));
  EXPECT_EQ(names(), "");
  write("x", "1", true);
  expect_error<OutputError>([&] { check_writable(path("x_a.dat/deeper/x")); }, {"root", "x_a.dat"});
  expect_error<OutputError>([&] { check_writable(path(std::string(250, 'x'))); }, {"root"});
}

}  // namespace
}  // namespace darkdecay
