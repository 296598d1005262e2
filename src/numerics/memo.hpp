#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <mutex>

namespace darkdecay {

/// Remembers the values of a pure function, for several threads. It forgets them all when their
/// size()s add up to more than its capacity.
template <class Key, class Value>
class Memo {
 public:
  explicit Memo(std::size_t capacity) : capacity_(capacity) {}

  /// `compute` runs outside the lock, so two threads may both run it for one key.
  template <class Compute>
  std::shared_ptr<const Value> get(const Key& key, const Compute& compute) const {
    {
      const std::lock_guard lock(mutex_);
      if (const auto found = values_.find(key); found != values_.end()) return found->second;
    }
    auto value = std::make_shared<const Value>(compute());
    const std::lock_guard lock(mutex_);
    if (held_ + value->size() > capacity_) {
      values_.clear();
      held_ = 0;
    }
    if (values_.emplace(key, value).second) held_ += value->size();
    return value;
  }

 private:
  std::size_t capacity_;
  mutable std::mutex mutex_;
  mutable std::size_t held_ = 0;
  mutable std::map<Key, std::shared_ptr<const Value>> values_;
};

}  // namespace darkdecay
