#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "bnpci/column.hpp"
#include "regression/terms/curve.hpp"
#include "regression/terms/groups.hpp"
#include "runtime/buffer.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// One Z column.
struct Axis {
  [[nodiscard]] std::size_t rows() const {
    return categorical ? groups.label.size() : rank_code.size();
  }

  /// Whether each of its categories can be an input of its own.
  [[nodiscard]] bool has_few_categories() const {
    return categorical && groups.count() <= tuning::max_input_categories;
  }

  std::size_t given_as = 0;  ///< its place among the columns as they were given
  bool categorical = false;
  /// Whether its categories are unions of another column's, and so need no means of their own.
  bool nested = false;
  Groups groups;  ///< for categories, and for numbers with few values; otherwise empty

  // The rest is empty for categories.
  Coordinate coordinate;  ///< its values, or their normal scores if they are far from normal
  Buffer<float> raw;      ///< its values in that case, otherwise empty
  std::unique_ptr<CurveBasis> curve;
  /// Its values, if they are whole numbers that are many and repeat, as codes of labels would.
  Groups codes;
  Buffer<std::uint32_t> rank_code;  ///< the leading 32 bits of the mid-rank, as a fraction
  Buffer<KeyedRow> sorted;  ///< its rows in order, if they are few enough for the misfit check
};

using Axes = std::vector<std::unique_ptr<Axis>>;

/// The column must not be constant.
std::unique_ptr<Axis> make_axis(const Column& column, const Counts& counts, std::size_t given_as);

/// Groups of about equal size along a numeric axis. Ties can leave some empty, so they cannot serve
/// for `GroupMeans`.
Groups slice_by_rank(const Axis& axis, std::size_t count);

/// The regression is greedy, so the order of axes can matter. This puts them in one that depends
/// on the data but not on the order of rows or columns, nor on labels. It returns false if Z is too
/// symmetric for that, as in a factorial design; a further column as `tie_breaker` then decides.
bool order_axes(Axes& axes, const Axis* tie_breaker, const Counts& counts);

}  // namespace bnpci::detail
