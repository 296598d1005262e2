// Runs one check on seeded points of the prior. See docs/robustness.md.
#include <algorithm>
#include <cstdio>
#include <ctime>
#include <map>
#include <vector>

#include "prior.hpp"

namespace darkdecay::prior {
namespace {

constexpr char kUsage[] =
    "usage: sweep_prior finite|timed|accuracy|hierarchy COUNT [FIRST]\n"
    "       sweep_prior point INDEX   prints that point as an input file\n";
constexpr double kSlowest = 5;  // In units of the median time.

using Check = Finding (*)(const Parameters&, const SolveOptions&);

struct Run {
  std::uint64_t index;
  Finding finding;
  double seconds;  ///< Of CPU time.
};

class Sweep {
 public:
  explicit Sweep(Check check) : check_(check) {}

  void visit(std::uint64_t index) {
    try {
      const Run& run = runs_.emplace_back(measure(index));
      if (run.finding.warned) {
        std::printf("warned, point %ju: %s\n", std::uintmax_t{index}, described(run.finding).c_str());
      } else if (run.finding.excess > 1) {
        fail(index, described(run.finding));
      }
    } catch (const ComputationError& error) {
      const std::string cause(physical_cause(error));
      if (cause.empty()) return fail(index, error.what());
      ++rejections_[cause];
    } catch (const std::exception& error) {
      fail(index, error.what());
    }
  }

  std::size_t solved() const { return runs_.size(); }
  bool has_failed() const { return failures_ > 0; }

  void check_times() {
    const double limit = kSlowest * ranked(0.5, seconds).seconds;
    for (Run& run : runs_) {
      // Other programs disturb even CPU time, so a slow point is timed again.
      if (run.seconds > 0.8 * limit) run.seconds = std::min(run.seconds, measure(run.index).seconds);
      if (run.seconds > limit)
        fail(run.index, std::to_string(kSlowest * run.seconds / limit) + " x the median time");
    }
    const Run slowest = ranked(1, seconds);
    std::printf("slowest: point %ju, %.2f x the median time\n", std::uintmax_t{slowest.index},
                kSlowest * slowest.seconds / limit);
  }

  void report() const {
    std::printf("%zu solved, %d failed\n", runs_.size(), failures_);
    const auto how_many = [&](bool Finding::*mark) {
      return std::ranges::count_if(runs_, [&](const Run& run) { return run.finding.*mark; });
    };
    if (how_many(&Finding::checked) > 0) {
      std::printf("%td checked themselves, %td refined, %td warned\n", how_many(&Finding::checked),
                  how_many(&Finding::refined), how_many(&Finding::warned));
    }
    report_estimates();
    for (const auto& [key, count] : rejections_) std::printf("%d rejected for %s\n", count, key.c_str());
    if (runs_.empty() || ranked(1, excess).finding.excess == 0) return;
    const Run worst = ranked(1, excess);
    std::printf("median: %.2f x tolerance\nworst: point %ju, %s\n", ranked(0.5, excess).finding.excess,
                std::uintmax_t{worst.index}, described(worst.finding).c_str());
  }

 private:
  static double seconds(const Run& run) { return run.seconds; }
  static double excess(const Run& run) { return run.finding.excess; }
  static std::string described(const Finding& finding) {
    return std::to_string(finding.excess) + " x tolerance in " + finding.place;
  }

  void report_estimates() const {
    std::map<std::string, std::pair<int, int>> counts;
    for (const Run& run : runs_) {
      for (const auto& [quantity, ratio] : run.finding.estimates) {
        counts[quantity].first += static_cast<int>(ratio > 1. / 3 && ratio < 3);
        ++counts[quantity].second;
      }
    }
    for (const auto& [quantity, count] : counts)
      std::printf("estimate of %s: %d of %d within a factor 3\n", quantity.c_str(), count.first,
                  count.second);
  }

  Run measure(std::uint64_t index) const {
    const std::clock_t start = std::clock();
    Finding finding = check_(point(index), {.threads = 1});
    return {index, std::move(finding), static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC};
  }

  Run ranked(double quantile, double (*key)(const Run&)) const {
    std::vector<Run> sorted = runs_;
    std::ranges::sort(sorted, {}, key);
    return sorted[static_cast<std::size_t>(quantile * (sorted.size() - 1))];
  }

  void fail(std::uint64_t index, const std::string& cause) {
    ++failures_;
    std::printf("FAIL point %ju: %s\n", std::uintmax_t{index}, cause.c_str());
    std::fflush(stdout);
  }

  Check check_;
  std::vector<Run> runs_;
  std::map<std::string, int> rejections_;  ///< By cause.
  int failures_ = 0;
};

int run(const std::vector<std::string>& arguments) {
  const std::string& name = arguments.at(0);
  const std::uint64_t number = std::stoull(arguments.at(1));
  if (name == "point") {
    const Parameters parameters = point(number);
    for (const auto& entry : parameters.entries())
      std::printf("%s = %s\n", entry.key.c_str(), entry.value.c_str());
    for (const auto& entry : parameters.entries()) {
      for (const std::string& rows : entry.tables)
        std::printf("\n[table %s]\n%s", entry.value.c_str(), rows.c_str());
    }
    return 0;
  }
  const std::map<std::string, Check> checks{{"finite", check_finite},
                                            {"timed", check_finite},
                                            {"accuracy", check_accuracy},
                                            {"hierarchy", check_hierarchy}};
  Sweep sweep(checks.at(name));
  const std::uint64_t first = arguments.size() > 2 ? std::stoull(arguments[2]) : 0;
  for (std::uint64_t index = first; index < first + number; ++index) sweep.visit(index);
  if (name == "timed" && sweep.solved() > 0) sweep.check_times();
  sweep.report();
  return sweep.has_failed() || sweep.solved() == 0 ? 1 : 0;
}

}  // namespace
}  // namespace darkdecay::prior

int main(int count, char** values) {
  try {
    return darkdecay::prior::run({values + 1, values + count});
  } catch (const std::exception&) {
    std::fputs(darkdecay::prior::kUsage, stderr);
    return 2;
  }
}
