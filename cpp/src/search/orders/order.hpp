// A causal order, in which each column has its best parents among those before it.
#pragma once

#include <optional>
#include <vector>

#include "search/orders/families.hpp"

namespace bnpci::detail {

/// One that agrees with the knowledge.
Columns random_order(const Families& families, std::size_t seed, bool backwards = false);

class Order {
 public:
  /// The sequence must agree with the knowledge.
  Order(Families& families, Scoring scoring, Columns sequence,
        const std::vector<Arrow>& forbidden = {});

  [[nodiscard]] const Columns& sequence() const { return sequence_; }
  [[nodiscard]] bool precedes(std::size_t a, std::size_t b) const {
    return places_[a] < places_[b];
  }
  /// The arrows that tests have ruled out.
  [[nodiscard]] const std::vector<Arrow>& forbidden() const { return forbidden_; }
  [[nodiscard]] double score() const;
  [[nodiscard]] Columns parents(std::size_t child) const;
  [[nodiscard]] Dag dag() const;
  /// The child's best parents if it could not have this one.
  [[nodiscard]] Family best_without(std::size_t child, std::size_t parent) const;

  /// Moves each column to its best place, until none moves (Andrews, Ramsey and others, 2023).
  void climb();
  /// Moves these columns, and then those whose parents or children that changes. None may undo
  /// `kept`.
  void climb(Columns waiting, std::optional<Arrow> kept);
  /// Least squares can lead to a parent without which the likelihood is higher. It is barred.
  void bar_harmful_parents();
  /// Their effects choose other parents.
  void forbid(const std::vector<Arrow>& arrows);
  /// The best order near this one in which the effect comes before its cause, if it may.
  [[nodiscard]] std::optional<Order> reversed(Arrow edge) const;

 private:
  [[nodiscard]] Family best_among(std::size_t child, Mask earlier) const {
    return families_->best(child, earlier & ~barred_[child], scoring_);
  }
  [[nodiscard]] std::size_t best_place(std::size_t column, std::optional<Arrow> kept) const;
  /// Takes a sequence that differs from the present one only between two places, and adds to
  /// `touched` the ends of edges that come or go.
  void rearrange(std::size_t begin, const Columns& part, Columns& touched);

  Families* families_;
  Scoring scoring_;
  Columns sequence_;
  Columns places_;
  std::vector<Mask> earlier_;
  std::vector<Arrow> forbidden_;
  std::vector<Mask> barred_;  // those, and the harmful parents
  std::vector<Family> best_;
};

}  // namespace bnpci::detail
