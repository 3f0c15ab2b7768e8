#include "search/orders/order.hpp"

#include <algorithm>
#include <utility>

#include "math/scramble.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {

Columns random_order(const Families& families, std::size_t seed, bool backwards) {
  const auto key = [=](std::size_t column) { return scramble(scramble(seed) + column); };
  Columns order = sorted_by(first_columns(families.local().columns()), key);
  if (backwards) std::reverse(order.begin(), order.end());
  return families.knowledge().arrange(order);
}

Order::Order(Families& families, Scoring scoring, Columns sequence,
             const std::vector<Arrow>& forbidden)
    : families_(&families),
      scoring_(scoring),
      sequence_(std::move(sequence)),
      places_(places_in(sequence_)),
      earlier_(sequence_.size()),
      forbidden_(forbidden),
      barred_(sequence_.size()),
      best_(sequence_.size()) {
  for (const auto& [cause, effect] : forbidden) barred_[effect] |= families.bit(effect, cause);
  for_tasks(sequence_.size(), sequence_.size() * families.local().rows(), [&](std::size_t place) {
    const std::size_t column = sequence_[place];
    for (std::size_t i = 0; i < place; ++i) earlier_[column] |= families.bit(column, sequence_[i]);
    best_[column] = best_among(column, earlier_[column]);
  });
}

double Order::score() const {
  double total = 0;
  for (const Family& family : best_) total += family.score;
  return total;
}

Columns Order::parents(std::size_t child) const {
  return families_->columns(child, best_[child].parents);
}

Dag Order::dag() const {
  Dag dag(sequence_.size());
  for (std::size_t child = 0; child < dag.size(); ++child) dag[child] = parents(child);
  return dag;
}

Family Order::best_without(std::size_t child, std::size_t parent) const {
  const Mask others = ~families_->bit(child, parent);
  if (!families_->economising() || contains(families_->knowledge().required(child), parent))
    return best_among(child, earlier_[child] & others);
  // Least squares alone seeks a stand-in, and the likelihood compares that with having none.
  const auto scored = [&](Mask parents) {
    return Family{parents, families_->score(child, families_->columns(child, parents))};
  };
  const Mask allowed = earlier_[child] & others & ~barred_[child];
  const Family fewer = scored(best_[child].parents & others);
  const Family regrown = families_->best(child, allowed, Scoring::least_squares);
  const double lead = families_->local().fit(child, parents(child)).score() - regrown.score;
  if (lead > tuning::decisive_gain) return fewer;
  const Family rival = scored(regrown.parents);
  return rival.score > fewer.score ? rival : fewer;
}

std::size_t Order::best_place(std::size_t column, std::optional<Arrow> kept) const {
  const auto must_precede = [&](std::size_t a, std::size_t b) {
    return families_->knowledge().precedes(a, b) || (kept && kept->cause == a && kept->effect == b);
  };
  std::size_t best = places_[column];
  double most = tuning::min_gain;
  const double hopeless =
      tuning::max_order_loss * std::max(families_->local().total(), tuning::min_order_loss_rows);
  for (const bool later : {false, true}) {
    Mask allowed = earlier_[column];
    double own = 0;
    double others = 0;
    for (std::size_t place = places_[column]; place != (later ? sequence_.size() - 1 : 0);) {
      place = later ? place + 1 : place - 1;
      const std::size_t passed = sequence_[place];
      if (later ? must_precede(column, passed) : must_precede(passed, column)) break;
      if (const Mask bit = families_->bit(column, passed); bit != 0)
        own = best_among(column, allowed ^= bit).score - best_[column].score;
      if (const Mask bit = families_->bit(passed, column); bit != 0)
        others += best_among(passed, earlier_[passed] ^ bit).score - best_[passed].score;
      if (own + others < -hopeless) break;
      if (own + others <= most + 1e-9) continue;
      most = own + others;
      best = place;
    }
  }
  return best;
}

void Order::rearrange(std::size_t begin, const Columns& part, Columns& touched) {
  const auto touch = [&](std::size_t column) {
    if (!contains(touched, column)) touched.push_back(column);
  };
  for (std::size_t i = 0; i < part.size(); ++i) {
    const std::size_t column = sequence_[begin + i] = part[i];
    places_[column] = begin + i;
    Mask allowed = earlier_[column];
    for (std::size_t j = 0; j < part.size(); ++j) {
      const Mask bit = families_->bit(column, part[j]);
      allowed = j < i ? allowed | bit : allowed & ~bit;
    }
    if (allowed == std::exchange(earlier_[column], allowed)) continue;
    const Family old = std::exchange(best_[column], best_among(column, allowed));
    if (old.parents == best_[column].parents) continue;
    touch(column);
    for (const std::size_t parent : families_->columns(column, old.parents ^ best_[column].parents))
      touch(parent);
  }
}

void Order::climb(Columns waiting, std::optional<Arrow> kept) {
  // Threads share reversals, so those cannot look at the work done.
  const auto may_go_on = [&](std::size_t moves) {
    return kept ? moves < (families_->economising() ? tuning::thrifty_moves
                                                    : tuning::max_moves_after_reversal)
                : scoring_ == Scoring::least_squares || !families_->exhausted();
  };
  for (std::size_t moves = 0; !waiting.empty() && may_go_on(moves); ++moves) {
    check_cancelled();
    const std::size_t column = waiting.front();
    const std::size_t from = places_[column];
    const std::size_t to = best_place(column, kept);
    if (to != from) {
      const auto at = [&](std::size_t place) {
        return sequence_.begin() + static_cast<std::ptrdiff_t>(place);
      };
      Columns part(at(std::min(from, to)), at(std::max(from, to) + 1));
      std::rotate(part.begin(), to < from ? part.end() - 1 : part.begin() + 1, part.end());
      rearrange(std::min(from, to), part, waiting);
    }
    waiting.erase(waiting.begin());
  }
}

void Order::climb() {
  for (Columns last; last != sequence_;) climb(last = sequence_, std::nullopt);
}

void Order::bar_harmful_parents() {
  for_tasks(best_.size(), best_.size() * families_->local().rows(), [&](std::size_t child) {
    for (const std::size_t parent : parents(child)) {
      const Family instead = best_without(child, parent);
      if (instead.score <= best_[child].score + tuning::min_gain) continue;
      barred_[child] |= families_->bit(child, parent);
      best_[child] = instead;
    }
  });
}

void Order::forbid(const std::vector<Arrow>& arrows) {
  for (const auto& [cause, effect] : arrows) {
    forbidden_.push_back({cause, effect});
    barred_[effect] |= families_->bit(effect, cause);
    best_[effect] = best_among(effect, earlier_[effect]);
  }
}

std::optional<Order> Order::reversed(Arrow edge) const {
  // The effect takes along what it needs of those between (Lam, Andrews and Ramsey, 2022).
  const Knowledge& knowledge = families_->knowledge();
  Columns moved{edge.effect};
  Columns stay;
  for (std::size_t place = places_[edge.effect] - 1; place > places_[edge.cause]; --place) {
    const std::size_t column = sequence_[place];
    const auto needs_it = [&](std::size_t later) {
      return (best_[later].parents & families_->bit(later, column)) != 0 ||
             knowledge.precedes(column, later);
    };
    (std::any_of(moved.begin(), moved.end(), needs_it) ? moved : stay).push_back(column);
  }
  const auto is_held = [&](std::size_t column) { return knowledge.precedes(edge.cause, column); };
  if (std::any_of(moved.begin(), moved.end(), is_held)) return std::nullopt;
  Columns part(moved.rbegin(), moved.rend());
  part.push_back(edge.cause);
  part.insert(part.end(), stay.rbegin(), stay.rend());
  Order rival = *this;
  Columns touched;
  rival.rearrange(places_[edge.cause], part, touched);
  rival.climb(std::move(touched), Arrow{edge.effect, edge.cause});
  return rival;
}

}  // namespace bnpci::detail
