// What is known about the graph beforehand. Every search has it validated here.
#pragma once

#include "bnpci/discover.hpp"
#include "data/validate.hpp"
#include "search/columns.hpp"

namespace bnpci::detail {

class Knowledge {
 public:
  /// `positions` has each column's place in the caller's table, and `name` what errors call it.
  /// It throws if no graph would do.
  Knowledge(const SearchOptions& options, const Columns& positions,
            const ColumnName& name = name_by_position);

  /// Whether `cause` may be a parent of `effect`.
  [[nodiscard]] bool allows(std::size_t cause, std::size_t effect) const {
    return cause != effect && banned_(cause, effect) == 0 && !precedes(effect, cause);
  }
  /// Whether `a` comes before `b` in every order.
  [[nodiscard]] bool precedes(std::size_t a, std::size_t b) const { return precedes_(a, b) != 0; }
  [[nodiscard]] const Columns& required(std::size_t effect) const { return required_[effect]; }
  /// Whether an edge between them can only mean that the first is a cause: it is required, or
  /// nothing at all causes the first.
  [[nodiscard]] bool vouches_for(std::size_t cause, std::size_t effect) const {
    return is_exogenous_[cause] || contains(required_[effect], cause);
  }
  /// Whether some pair could have its edge either way.
  [[nodiscard]] bool leaves_a_direction_open() const;
  [[nodiscard]] std::size_t most_parents() const { return most_parents_; }

  /// The order nearest to `preferred` that agrees with this and with `dag`, if there is one.
  [[nodiscard]] Columns arrange(const Columns& preferred, const Dag& dag = {}) const;
  /// This, and that each of these causes comes before its effect. Some order must allow that.
  [[nodiscard]] Knowledge with_order_of(const std::vector<Arrow>& arrows) const;

 private:
  /// Makes `precedes_` transitive (Warshall, 1962).
  void close();

  ByPair<char> banned_;
  ByPair<char> precedes_;
  Dag required_;
  std::vector<bool> is_exogenous_;
  std::size_t most_parents_;
};

}  // namespace bnpci::detail
