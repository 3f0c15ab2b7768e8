// Forward and backward selection with early dropping (Borboudakis and Tsamardinos, 2019).
//
// Regression is quick, and has more power for an effect of its own shape. So it proposes columns,
// and those stay unless a test leans to independence. The tests can also add what it could not see.
#pragma once

#include <functional>

#include "blanket/shortlist.hpp"
#include "bnpci/blanket.hpp"
#include "search/confirm/tests.hpp"

namespace bnpci::detail {

class Selection {
 public:
  /// The table must have been made for this target. It and the tests must outlive this.
  Selection(const CanonicalTable& table, std::size_t target, const Columns& given, Tests& tests);

  /// Calls `report` whenever the columns may have changed.
  void run(const std::function<void()>& report);
  /// In the table's numbers, with no tests.
  [[nodiscard]] Blanket so_far() const;
  /// With tests, stand-ins and leaks.
  Blanket finished();

 private:
  [[nodiscard]] Columns members() const;
  /// Those that could still be chosen.
  [[nodiscard]] Columns open() const;
  /// Minus the log prior odds of one more member than so many, if every number is equally likely
  /// (Scott and Berger, 2010).
  [[nodiscard]] double entry_cost(std::size_t members) const;
  [[nodiscard]] Query query(std::size_t column, const Columns& given) const;
  /// By how much regression alone would keep a member.
  [[nodiscard]] double regression_lead(std::size_t member) const;
  /// The open columns that are most like a member, if they are at least so like it.
  [[nodiscard]] Columns closest_to(std::size_t member, double likeness, std::size_t most) const;
  void remove(std::size_t member);
  /// Returns whether there was room.
  bool add(std::size_t column);

  void regress();
  void add_by_tests();
  void add_a_pair(const Unexplained& left);
  void remove_by_tests();
  /// Returns whether any member gave way.
  bool swap_proxies();
  Columns stand_ins(std::size_t member);

  const CanonicalTable& table_;
  std::size_t target_;
  Columns given_;
  Tests& tests_;
  Screen screen_;
  Shortlist shortlist_;       // It has every chosen column.
  Columns chosen_;            // the given ones too
  Columns added_by_tests_;    // which regression may not remove
  Columns removed_by_tests_;  // which it may not propose again
  bool capped_ = false;
};

}  // namespace bnpci::detail
