// Maps values to the dyadic cells of [0, 1].
#pragma once

#include <cstdint>
#include <optional>

#include "bnpci/column.hpp"
#include "bnpci/options.hpp"
#include "data/counts.hpp"
#include "runtime/buffer.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// The leading 32 bits of each value's place in [0, 1]. The top cell also holds 1.
Buffer<std::uint32_t> dyadic_codes(const Column& column, const Counts& counts, Partition partition,
                                   const std::optional<Support>& support);

/// The bits of x and y in turn, so that a prefix of 2 j bits names a level-j square.
inline std::uint64_t interleave(std::uint32_t x, std::uint32_t y) {
  const auto spread = [](std::uint64_t bits) {
    bits = (bits | bits << 16U) & 0x0000FFFF0000FFFFU;
    bits = (bits | bits << 8U) & 0x00FF00FF00FF00FFU;
    bits = (bits | bits << 4U) & 0x0F0F0F0F0F0F0F0FU;
    bits = (bits | bits << 2U) & 0x3333333333333333U;
    return (bits | bits << 1U) & 0x5555555555555555U;
  };
  return spread(x) << 1U | spread(y);
}

/// Undoes `interleave`: x in the upper 32 bits and y in the lower.
inline std::uint64_t side_by_side(std::uint64_t bits) {
  const auto swap = [&bits](unsigned shift, std::uint64_t mask) {
    const std::uint64_t moved = (bits ^ bits >> shift) & mask;
    bits ^= moved ^ moved << shift;
  };
  swap(1, 0x2222222222222222U);
  swap(2, 0x0C0C0C0C0C0C0C0CU);
  swap(4, 0x00F000F000F000F0U);
  swap(8, 0x0000FF000000FF00U);
  swap(16, 0x00000000FFFF0000U);
  return bits;
}

}  // namespace bnpci::detail
