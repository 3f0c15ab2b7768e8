// Maps values to the dyadic cells of [0, 1].
#pragma once

#include <cstdint>
#include <optional>

#include "bnpci/column.hpp"
#include "bnpci/options.hpp"
#include "buffer.hpp"
#include "context.hpp"

namespace bnpci::detail {

/// The leading 32 bits of each value's place in [0, 1]. The top cell also holds 1.
Buffer<std::uint32_t> dyadic_codes(const Column& column, Partition partition,
                                   const std::optional<Support>& support, Context& context);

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

}  // namespace bnpci::detail
