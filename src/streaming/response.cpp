#include "streaming/response.hpp"

#include <cmath>

namespace darkdecay {

Column::Column(double k, double step) {
  const double position = std::log(k) / step, below = std::floor(position);
  first = static_cast<int>(below) - 1;
  const auto splines = cubic_b_splines(position - below);
  for (int n = 0; n < 4; ++n) weights[n] = static_cast<float>(splines[n]);
}

Response::Response(int first_column, int columns, int channels, std::size_t knots)
    : first_column_(first_column),
      columns_((columns + kColumnGroup - 1) / kColumnGroup * kColumnGroup),
      channels_(channels),
      packs_(packs_for(knots)),
      entries_(new FloatLanes[columns_ * channels_ * packs_ * History::kSources]) {}

}  // namespace darkdecay
