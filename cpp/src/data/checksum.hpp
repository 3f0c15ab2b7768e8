#pragma once

#include <cstddef>
#include <cstdint>

#include "bnpci/column.hpp"
#include "runtime/cpu.hpp"

namespace bnpci::detail {

/// Changes if any value changes or moves, short of a deliberate forgery.
inline std::uint64_t checksum(const Column& column) {
  constexpr std::uint64_t odd = 0x9E3779B97F4A7C15U;
  std::uint64_t sum = 0;
  for (std::size_t row = 0; row < column.size; ++row) {
    const std::uint64_t bits = bit_cast<std::uint64_t>(column[row]) + row * odd;
    const std::uint64_t mixed = (bits ^ bits >> 32U) * odd;
    sum += mixed ^ mixed >> 29U;
  }
  return sum;
}

}  // namespace bnpci::detail
