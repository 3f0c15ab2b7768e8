// log Phi0: the marginal likelihood of a truncated Polya tree, from sorted codes.
//
// The paper's telescoping product is a sum over cells, in which a cell's term depends only on
// its level and its count, and is 0 for a count below 2. Cells are described here by their
// height above the finest level. The gap between two neighbouring rows has the height of the
// smallest cell that holds both, and that cell reaches to the nearest higher gap on either side.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "data/counts.hpp"

namespace bnpci::detail {

/// A row of the Z tree: its response cell, and its Z code (one Z column) or number (several).
template <class Key>
struct CodedRow {
  Key key;
  std::uint32_t z;
};

using MarginRow = CodedRow<std::uint32_t>;
/// Its key holds the X cell above the Y cell, 32 bits each.
using JointRow = CodedRow<std::int64_t>;

class PolyaTree {
 public:
  /// A tree over 1 or 2 variables, whose level-j splits have weights c j^2, for up to n rows.
  PolyaTree(unsigned variables, int depth, double c, std::size_t n);

  /// Each takes n >= 2 rows in which those of every cell are neighbours.
  double log_likelihood(const MarginRow* rows, std::size_t n) const;
  double log_likelihood(const JointRow* rows, std::size_t n) const;

  /// The same for n >= 1 rows with counts, which hold their numbers in `z`.
  double log_likelihood(const MarginRow* rows, std::size_t n, const Counts& counts) const;
  double log_likelihood(const JointRow* rows, std::size_t n, const Counts& counts) const;

 private:
  class LargeCells;

  /// For the cells below the height `high` that hold any of these rows, which share the next.
  template <class Row>
  double sum_over_cells(const Row* rows, std::size_t n, std::size_t high,
                        const Counts& counts) const;

  template <class Row>
  double sum_over_pairs(const Row* rows, std::size_t n) const;
  template <class Row>
  double sum_over_gaps(const Row* rows, std::size_t n) const;

  /// The terms of the cells from `height` up to the root, if each held `count` rows.
  [[nodiscard]] double above(std::size_t count, std::size_t height) const {
    return above_[count * heights_ + height];
  }
  /// The terms of the cells at heights [low, high), if each held `count` rows.
  [[nodiscard]] double chain(std::size_t count, std::size_t low, std::size_t high) const;

  std::size_t heights_;  // with one above the root
  std::size_t tabulated_;
  /// A cell's own Dirichlet weight, and the total weight of its children, by height.
  std::vector<double> weight_;
  std::vector<double> children_weight_;
  std::vector<double> above_;
  std::vector<double> pair_terms_;
  std::vector<double> join_terms_;
};

}  // namespace bnpci::detail
