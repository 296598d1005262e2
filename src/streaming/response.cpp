#include "streaming/response.hpp"

#include <cmath>

namespace darkdecay {

Column::Column(double k, double step) : k(k) {
  const double position = std::log(k) / step, below = std::floor(position);
  first = static_cast<int>(below) - 1;
  weights = cubic_b_splines(position - below);
}

Response::Response(int first_column, int end_column, int channels, std::size_t packs, std::size_t knots)
    : first_column_(kColumnGroup *
                    static_cast<int>(std::floor(static_cast<double>(first_column) / kColumnGroup))),
      columns_((end_column - first_column_ + kColumnGroup - 1) / kColumnGroup * kColumnGroup),
      channels_(channels),
      packs_(packs),
      first_knot_(first_knot_of(packs, knots)),
      entries_(packs_ * History::kSources * columns_ * channels_) {}

void Response::continue_down(const KernelTable& kernels, double step) {
  kernels_ = &kernels;
  inverse_first_k_ = std::exp(-first_column_ * step);
}

}  // namespace darkdecay
