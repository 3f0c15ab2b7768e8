// What is kept of a column once it is adjusted for Z.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// Features are stored four to a block, so that a row's fit one vector register.
inline constexpr std::size_t block_width = 4;

struct Features {
  [[nodiscard]] bool categorical() const { return !outside.empty(); }
  [[nodiscard]] float at(std::size_t row, std::size_t feature) const {
    return blocks[feature / block_width][row * block_width + feature % block_width];
  }

  /// 0 if Z leaves nothing to explain.
  std::size_t count = 0;
  /// Each holds `block_width` values a row, of variance 1; the last is padded with zeros.
  std::vector<Buffer<float>> blocks;
  /// For a categorical column, the share of rows outside each feature's category. Otherwise
  /// empty, and the features are uncorrelated and come smoothest first.
  std::vector<double> outside;

  /// The residual's quantile, and the most slices into which ties let it be cut.
  Buffer<std::uint16_t> quantile;
  std::size_t resolution = 0;
  /// The fitted level, as one more axis for the Z tree. Empty if it would add nothing.
  Buffer<std::uint32_t> level_code;

  /// As in `Fit`.
  double parameters = 0;
  double approximating = 0;
};

}  // namespace bnpci::detail
