#pragma once

#include <cstddef>
#include <cstdint>

#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// The distinct keys seen so far, by open addressing. Keys must be well mixed.
class KeyTable {
 public:
  explicit KeyTable(std::size_t most)
      : slots_(zeros<std::uint32_t>(std::size_t{4} << highest_bit(most | 1U))) {
    keys_.reserve(most);
  }

  /// The number of the first key like this one, counting from 0.
  std::size_t number(std::uint64_t key) {
    std::size_t slot = key & (slots_.size() - 1);
    while (slots_[slot] != 0 && keys_[slots_[slot] - 1] != key)
      slot = (slot + 1) & (slots_.size() - 1);
    if (slots_[slot] == 0) {
      keys_.push_back(key);
      slots_[slot] = static_cast<std::uint32_t>(keys_.size());
    }
    return slots_[slot] - 1;
  }
  [[nodiscard]] std::size_t size() const { return keys_.size(); }

 private:
  Buffer<std::uint32_t> slots_;
  Buffer<std::uint64_t> keys_;
};

}  // namespace bnpci::detail
