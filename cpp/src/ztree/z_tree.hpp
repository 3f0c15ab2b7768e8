// Optional stopping over dyadic cells of Z: the recursion that both methods share.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>
#include <vector>

#include "math/special.hpp"
#include "runtime/buffer.hpp"
#include "runtime/cpu.hpp"
#include "runtime/loops.hpp"
#include "ztree/z_cells.hpp"

namespace bnpci::detail {

struct TreeShape {
  std::size_t axes = 0;
  int depth = 0;
  /// A cell with fewer rows is a leaf.
  std::size_t min_rows = 2;
  /// Probability of not splitting, by level. The last value repeats.
  std::vector<double> rho = {0.5};
};

/// Computes Phi = rho Phi0 + (1 - rho) * mean over axes of join(Phi(left), Phi(right)).
///
/// A Model provides
///   Row                          what the tree moves about; splits keep the order of rows
///   z_codes(axis)                a function from a Row to its 32-bit code on that axis
///   size(rows, n)                the rows of data that n Rows stand for
///   local(rows, n, level)        log Phi0 of a cell; below the root, the same at any level
///   join(left, right)            the log value of a split, from its two CellValues
template <class Model>
class ZTree {
 public:
  using Row = typename Model::Row;

  ZTree(const Model& model, const TreeShape& shape)
      : model_(model), shape_(shape), cells_(shape.axes, shape.depth) {
    for (std::size_t level = 0; level < static_cast<std::size_t>(shape.depth); ++level) {
      const double rho = shape.rho[std::min(level, shape.rho.size() - 1)];
      log_stop_.push_back(std::log(rho));
      log_split_.push_back(std::log1p(-rho) -
                           std::log(std::max(1.0, static_cast<double>(shape.axes))));
    }
  }

  /// log Phi of the cell that `level` splits of `axis` lead to, by default the root. The rows
  /// must be those of that cell. Overwrites `rows` and `spare`.
  double log_phi(Row* rows, Row* spare, std::size_t n, std::size_t axis = 0, int level = 0) {
    if (model_.size(rows, n) < 2) return 0;
    const double local = model_.local(rows, n, level);
    if (shape_.axes == 1) return along_one_axis(rows, spare, n, level, local);
    if (is_leaf(model_.size(rows, n), level)) return local;
    ZCells::Cell cell;
    for (int above = 0; above < level; ++above) cell = cells_.child(cell, axis, 0);
    return along_all_axes({rows, n, level, local, cell}, spare);
  }

 private:
  using Children = std::array<CellValue, 2>;

  struct Node {
    const Row* rows = nullptr;
    std::size_t n = 0;
    int level = 0;
    double local = 0;
    ZCells::Cell cell;
  };

  /// log Phi0 of `count` of a parent's n rows. If that is all of them, it is known already.
  double child_local(const Row* rows, std::size_t count, std::size_t n, int level,
                     double local) const {
    return count == n && level > 0 ? local : model_.local(rows, count, level + 1);
  }

  [[nodiscard]] bool is_leaf(std::size_t n, int level) const {
    return level >= shape_.depth || n < shape_.min_rows || shape_.axes == 0;
  }

  [[nodiscard]] BNPCI_INLINE double mix(double local, double splits, int level) const {
    const auto at = static_cast<std::size_t>(level);
    return log_add_(log_stop_[at] + local, log_split_[at] + splits);
  }

  /// A stable split with no branch on the data. `left` may be `rows`. Returns the left count.
  std::size_t split(const Row* rows, std::size_t n, std::size_t axis, int level, Row* left,
                    Row* right) const {
    const auto z_code = model_.z_codes(axis);
    const auto shift = static_cast<unsigned>(31 - level);
    std::size_t on_right = 0;
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t side = (z_code(rows[i]) >> shift) & 1U;
      std::array<char, sizeof(Row)> whole;  // NOLINT(*-member-init): one move, padding and all
      std::memcpy(&whole, rows + i, sizeof whole);
      std::memcpy(left + i - on_right, &whole, sizeof whole);
      std::memcpy(right + on_right, &whole, sizeof whole);
      on_right += side;
    }
    return n - on_right;
  }

  /// With one axis no cell is reached twice and no rows are needed again, so this needs no
  /// more memory.
  double along_one_axis(Row* rows, Row* spare, std::size_t n, int level, double local) {
    const std::size_t size = model_.size(rows, n);
    if (is_leaf(size, level)) return local;
    if (size == 2 && n == 2) return two_rows(rows, local, level);
    const std::size_t on_left = split(rows, n, 0, level, rows, spare);
    Children children{{{0, model_.size(rows, on_left)}, {0, model_.size(spare, n - on_left)}}};
    const auto visit = [&](std::size_t side) {
      if (children[side].rows < 2) return;
      Row* own = side == 0 ? rows : spare;
      Row* room = side == 0 ? spare + n - on_left : rows + on_left;
      const std::size_t count = side == 0 ? on_left : n - on_left;
      children[side].log_phi =
          along_one_axis(own, room, count, level + 1, child_local(own, count, n, level, local));
    };
    for_tasks(2, n, visit);
    return mix(local, model_.join(children[0], children[1]), level);
  }

  /// Half of all cells have two rows. They stay together, with one Phi0, until their codes differ.
  double two_rows(const Row* rows, double local, int level) const {
    const auto z_code = model_.z_codes(0);
    const std::uint64_t differing = z_code(rows[0]) ^ z_code(rows[1]);
    const int parting = 32 - static_cast<int>(highest_bit(2 * differing + 1));
    double below = parting < shape_.depth ? model_.join({0, 1}, {0, 1}) : local;
    for (int at = std::min(parting, shape_.depth - 1); at > level; --at) {
      below = model_.join({mix(local, below, at), 2}, {});
    }
    return mix(local, below, level);
  }

  /// For a node that is not a leaf.
  double along_all_axes(const Node& node, Row* spare) {
    std::array<Row, 32> on_stack;  // NOLINT(*-member-init): most cells are small enough for this
    Buffer<Row> on_heap(node.n > on_stack.size() ? node.n : 0);
    double splits = -std::numeric_limits<double>::infinity();
    for (std::size_t axis = 0; axis < shape_.axes; ++axis) {
      const Children children =
          children_on(axis, node, on_heap.empty() ? on_stack.data() : on_heap.data(), spare);
      splits = log_add_(splits, model_.join(children[0], children[1]));
    }
    return mix(node.local, splits, node.level);
  }

  Children children_on(std::size_t axis, const Node& node, Row* left, Row* right) {
    const std::array cells{cells_.child(node.cell, axis, 0), cells_.child(node.cell, axis, 1)};
    const std::array known{cells_.find(cells[0]), cells_.find(cells[1])};
    Children children{known[0].value_or(CellValue{}), known[1].value_or(CellValue{})};
    if (known[0] && known[1]) return children;

    const std::size_t n = node.n;
    const std::size_t on_left =
        split(node.rows, n, axis, cells_.splits(node.cell, axis), left, right);
    for_tasks(2, n, [&](std::size_t side) {
      if (known[side]) return;
      const Row* own = side == 0 ? left : right;
      const std::size_t count = side == 0 ? on_left : n - on_left;
      CellValue& child = children[side] = {0, model_.size(own, count)};
      if (child.rows >= 2) child.log_phi = child_local(own, count, n, node.level, node.local);
      if (!is_leaf(child.rows, node.level + 1)) {
        child.log_phi = along_all_axes({own, count, node.level + 1, child.log_phi, cells[side]},
                                       side == 0 ? right + n - on_left : left + on_left);
      }
      cells_.keep(cells[side], child);
    });
    return children;
  }

  const Model& model_;
  TreeShape shape_;
  ZCells cells_;
  const LogAdd& log_add_ = LogAdd::instance();
  std::vector<double> log_stop_;
  std::vector<double> log_split_;
};

}  // namespace bnpci::detail
