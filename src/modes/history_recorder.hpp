// One mode's fields at all the times of its history.
#pragma once

#include <vector>

#include "modes/mode_table.hpp"

namespace darkdecay {

class HistoryRecorder {
 public:
  HistoryRecorder(const Background& background, const Scales& scales, double k, std::size_t fields);

  /// What to give the mode's solver.
  Sampling sampling();

  std::size_t rows() const { return times_.size(); }
  /// Without the mode's past.
  Snapshot snapshot(std::size_t row) const;

 private:
  static constexpr int kTimeOrder = 6;

  double k_;
  std::size_t fields_;
  std::vector<double> times_, values_;  ///< The second is [row][field].
  Lagrange<kTimeOrder> in_time_;
};

}  // namespace darkdecay
