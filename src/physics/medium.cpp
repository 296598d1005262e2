#include "physics/medium.hpp"

namespace darkdecay {

template <class Row>
TimeTable<Row>::TimeTable(const std::function<Row(double tau)>& medium, double earliest, double first_feature,
                          double today, double step, const Executor& executor) {
  constexpr double kEarlyStepFactor = 5;
  // Both segments hang from today, so that the nodes move continuously with the parameters.
  const auto segment_before = [](double end, double start, double spacing, int offset) {
    const int count = std::max(4, static_cast<int>(std::ceil((end - start) / spacing)) + 1);
    return Segment{end - (count - 1) * spacing, 1 / spacing, offset, count};
  };
  late_ = segment_before(std::log(today), std::log(first_feature), step, 0);
  early_ = segment_before(late_.start, std::log(earliest), kEarlyStepFactor * step, late_.size);
  const std::size_t size = late_.size + early_.size;
  Row* const rows = new Row[size];
  rows_.reset(rows);

  constexpr std::size_t kRowsPerTask = 128;
  executor.for_each((size + kRowsPerTask - 1) / kRowsPerTask, [&](std::size_t task) {
    const int end = std::min(size, (task + 1) * kRowsPerTask);
    for (int row = task * kRowsPerTask; row < end; ++row) {
      const Segment& segment = row < late_.size ? late_ : early_;
      const double tau = std::exp(segment.start + (row - segment.offset) / segment.inverse_step);
      rows[row] = medium(tau);
    }
  });
}

template class TimeTable<Medium>;
template class TimeTable<OwnMedium>;

}  // namespace darkdecay
