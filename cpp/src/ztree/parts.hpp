// The rows of cells that are weighed one by one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// Some rows, and the evidence from them alone.
struct Part {
  Buffer<std::uint32_t> rows;
  double log_bf10 = 0;
};

/// Rows 0 .. n - 1, divided by their value of `part_of`, which is below `count`.
template <class PartOf>
std::vector<Part> divide(std::size_t n, std::size_t count, const PartOf& part_of) {
  std::vector<Part> parts(count);
  for (std::uint32_t row = 0; row < n; ++row) {
    check_at(row);
    parts[part_of(row)].rows.push_back(row);
  }
  return parts;
}

/// Rows divided by the first `level` bits of their 32-bit codes.
inline std::vector<Part> divide_by_prefix(const Buffer<std::uint32_t>& codes, int level) {
  const auto bits = static_cast<unsigned>(level);
  return divide(codes.size(), std::size_t{1} << bits,
                [&](std::size_t row) { return std::uint64_t{codes[row]} >> (32U - bits); });
}

}  // namespace bnpci::detail
