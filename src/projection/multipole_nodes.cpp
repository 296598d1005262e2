#include "projection/multipole_nodes.hpp"

#include <algorithm>

#include "numerics/lagrange.hpp"

namespace darkdecay {

MultipoleNodes::MultipoleNodes(int last, double longest_step) {
  constexpr double kLogStep = 0.1;
  for (int l = 2; nodes_.size() < kOrder || nodes_[nodes_.size() - kOrder / 2] < last;
       l += std::max(1, static_cast<int>(std::min(kLogStep * l, longest_step)))) {
    nodes_.push_back(l);
  }
  const Lagrange<kOrder> in_l({nodes_.begin(), nodes_.end()});
  const auto repeats = [&](const Run& run, const Run& before) {
    const int shift = run.begin - before.begin;
    return run.end == before.end + shift &&
           std::equal(&nodes_[run.first_node], &nodes_[run.first_node] + kOrder, &nodes_[before.first_node],
                      [&](int node, int earlier) { return node == earlier + shift; });
  };
  for (std::size_t first = 0, above = 0; first + kOrder <= nodes_.size(); ++first) {
    Run run{first == 0 ? 2 : runs_.back().end,
            first + kOrder == nodes_.size() ? std::max(last + 1, nodes_[first + kOrder / 2])
                                            : nodes_[first + kOrder / 2],
            first, weights_.size()};
    if (first > 0 && repeats(run, runs_.back())) {
      run.first_weights = runs_.back().first_weights;
    } else {
      for (int l = run.begin; l < run.end; ++l)
        weights_.push_back(Lanes::load(in_l.next_value(l, above).weights.data()));
    }
    runs_.push_back(run);
  }
}

std::size_t MultipoleNodes::reach(int l) const {
  return l < 2 ? 0 : std::ranges::upper_bound(runs_, l, {}, &Run::end)->first_node + kOrder;
}

std::vector<double> MultipoleNodes::shares_of(std::span<const double> series, std::span<const double> filter,
                                              InstructionSet set) const {
  const int end = static_cast<int>(std::min(series.size(), filter.size()));
  std::vector<double> shares(nodes_.size());
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    for (const Run& run : runs_) {
      if (run.begin >= end) break;
      const V* weights = as<V>(&weights_[run.first_weights]);
      V sum = 0.0;
      for (int l = run.begin; l < std::min(run.end, end); ++l) sum += filter[l] * series[l] * *weights++;
      (sum + V::load(&shares[run.first_node])).store(&shares[run.first_node]);
    }
  });
  return shares;
}

void MultipoleNodes::add(std::span<const double> at_nodes, std::span<double> all, InstructionSet set) const {
  const int end = static_cast<int>(all.size());
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    for (const Run& run : runs_) {
      if (run.begin >= end) break;
      const V values = V::load(&at_nodes[run.first_node]), *weights = as<V>(&weights_[run.first_weights]);
      for (int l = run.begin; l < std::min(run.end, end); ++l) all[l] += (values * *weights++).sum();
    }
  });
}

}  // namespace darkdecay
