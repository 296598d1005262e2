#pragma once

#include <cstddef>
#include <memory>

#include "numerics/simd.hpp"

namespace darkdecay {

/// Unset packs, for large tables that come and go. It aligns a plain block itself, since glibc trims an
/// aligned one to scraps that keep its neighbours from merging: the heap then grows to many times what is in
/// use.
class LaneBuffer {
 public:
  LaneBuffer() = default;
  explicit LaneBuffer(std::size_t packs) : block_(new std::byte[(packs + 1) * sizeof(Lanes)]) {
    void* start = block_.get();
    std::size_t bytes = (packs + 1) * sizeof(Lanes);
    packs_ = static_cast<Lanes*>(std::align(alignof(Lanes), packs * sizeof(Lanes), start, bytes));
  }

  Lanes& operator[](std::size_t i) const { return packs_[i]; }

 private:
  std::unique_ptr<std::byte[]> block_;
  Lanes* packs_ = nullptr;
};

}  // namespace darkdecay
