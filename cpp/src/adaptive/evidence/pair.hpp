// The evidence for one pair of adjusted columns, mixed over the tree of Z cells.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "adaptive/evidence/evidence.hpp"
#include "regression/design.hpp"
#include "ztree/parts.hpp"
#include "ztree/z_tree.hpp"

namespace bnpci::detail {

std::vector<Part> divide_by_category(const Axis& axis);

class Pair {
 public:
  /// Both columns must have features. `spurious` is as for `Dispersion`.
  Pair(const Features& x, const Features& y, const Design& design, double spurious = 0);

  [[nodiscard]] const Dispersion& dispersion() const { return dispersion_; }

  /// The whole tree. Its root may also split by the categories of one column.
  [[nodiscard]] PooledEvidence weigh() const;
  /// From what `weigh` gave.
  [[nodiscard]] Effect effect(const PooledEvidence& overall) const;
  /// The tree over the numeric axes, from a cell that is `level` > 0 splits along `axis`.
  [[nodiscard]] double log_bf10(Buffer<std::uint32_t> rows, const Axis& axis, int level) const;
  [[nodiscard]] std::vector<Part> by_category(const Axis& axis) const;

 private:
  /// Sparse features are weighed only over all rows.
  [[nodiscard]] bool is_sparse() const { return x_.sparse() || y_.sparse(); }
  [[nodiscard]] std::size_t block_pairs() const;
  [[nodiscard]] PooledEvidence over_numeric_axes() const;
  /// For `Evidence` or `CanonicalAnalysis`: the whole tree given its root, and each part of a
  /// category.
  template <class Criterion>
  [[nodiscard]] double over_tree(const Criterion& criterion, double root, const TreeShape& shape,
                                 const std::optional<Atoms>& atoms) const;
  template <class Criterion>
  [[nodiscard]] std::vector<Part> by_category(const Criterion& criterion, const Axis& axis) const;
  template <class Criterion>
  [[nodiscard]] double over_categories(const Criterion& criterion, const Axis& axis) const;

  const Features& x_;
  const Features& y_;
  Dispersion dispersion_;
  Evidence evidence_;
  const Design& design_;
  std::vector<const std::uint32_t*> codes_;
  TreeShape shape_;
};

}  // namespace bnpci::detail
