// Sums over rows of products of two columns' features: all that the evidence needs of a cell.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "adaptive/features/features.hpp"
#include "data/counts.hpp"
#include "math/f64x4.hpp"

namespace bnpci::detail {

/// For one block of each column's features, f and g.
struct alignas(32) BlockSums {
  f64x4 f{};
  f64x4 g{};
  f64x4 ff{};
  f64x4 gg{};
  // NOLINTBEGIN(*-avoid-c-arrays): std::array drops the vector type's alignment
  f64x4 fg[block_width]{};
  f64x4 ffgg[block_width]{};
  // NOLINTEND(*-avoid-c-arrays)
};

/// Over the n listed rows of two blocks, or if `rows` is null over the first n.
BlockSums sum_rows(const float* f, const float* g, const std::uint32_t* rows, std::size_t n,
                   const Counts& counts);

/// Over all rows, by block of x and then of y.
std::vector<BlockSums> sum_all(const Features& x, const Features& y, const Counts& counts);

/// The same where either has `Indicators`, in time that does not grow as rows times categories.
std::vector<BlockSums> sum_sparse(const Features& x, const Features& y, const Counts& counts);

/// The finest cells that a Z tree can tell apart, with their sums. Each cell of the tree is a
/// union of atoms, so one pass over the rows serves all its levels and axes.
class Atoms {
 public:
  /// `codes` has each axis's 32-bit codes by row, of which the tree reads `depth` bits. Sums are
  /// kept for the leading `blocks_x` and `blocks_y` blocks.
  Atoms(const Features& x, std::size_t blocks_x, const Features& y, std::size_t blocks_y,
        const std::vector<const std::uint32_t*>& codes, int depth, const Counts& counts);

  /// Whether they would be few enough to repay making them.
  static bool are_worthwhile(std::size_t n, std::size_t axes, int depth, std::size_t block_pairs);

  /// The atoms that have rows.
  [[nodiscard]] Buffer<std::uint32_t> occupied() const;
  /// A function from an atom to its code on an axis.
  [[nodiscard]] auto codes(std::size_t axis) const {
    return [shift = 32 - depth_ * static_cast<unsigned>(axis + 1)](std::uint32_t atom) {
      return atom << shift;
    };
  }
  [[nodiscard]] std::size_t rows(const std::uint32_t* atoms, std::size_t n) const;
  /// Over n atoms, for block a of x and block b of y.
  [[nodiscard]] BlockSums sum(std::size_t a, std::size_t b, const std::uint32_t* atoms,
                              std::size_t n) const;

 private:
  unsigned depth_;
  std::size_t blocks_y_;
  std::vector<std::size_t> rows_;  // by atom, whose number holds `depth_` bits of each axis
  std::vector<BlockSums> sums_;    // by pair of blocks, then atom
};

}  // namespace bnpci::detail
