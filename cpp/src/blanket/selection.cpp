#include "blanket/selection.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "blanket/neighbours.hpp"
#include "blanket/tuning.hpp"

namespace bnpci::detail {
namespace {

Columns all_but(const Columns& columns, const Columns& others) {
  Columns left;
  std::copy_if(columns.begin(), columns.end(), std::back_inserter(left),
               [&](std::size_t column) { return !contains(others, column); });
  return left;
}

}  // namespace

Selection::Selection(const CanonicalTable& table, std::size_t target, const Columns& given,
                     Tests& tests)
    : table_(table),
      target_(target),
      given_(union_of({}, given)),
      tests_(tests),
      screen_(table),
      shortlist_(table, target, given_),
      chosen_(given_) {}

Columns Selection::members() const { return all_but(chosen_, given_); }

Columns Selection::open() const {
  return all_but(first_columns(table_.rows.columns()), with(chosen_, target_));
}

double Selection::entry_cost(std::size_t members) const {
  const std::size_t candidates = table_.rows.columns() - 1 - given_.size();
  const double odds = static_cast<double>(members + 1) /
                      static_cast<double>(std::max(candidates, members + 1) - members);
  return std::max(-std::log(odds), blanket_tuning::min_entry_cost) +
         (members == 0 ? std::log(blanket_tuning::empty_blanket_odds) : 0);
}

Query Selection::query(std::size_t column, const Columns& given) const {
  return {target_, column, without(given, column)};
}

double Selection::regression_lead(std::size_t member) const {
  return shortlist_.score(chosen_) - shortlist_.score(without(chosen_, member)) -
         entry_cost(members().size() - 1);
}

Columns Selection::closest_to(std::size_t member, double likeness, std::size_t most) const {
  std::vector<double> unlike(table_.rows.columns());
  Columns near;
  for (const std::size_t column : open()) {
    check_cancelled();
    unlike[column] = -screen_.likeness(member, column);
    if (-unlike[column] >= likeness) near.push_back(column);
  }
  near = sorted_by(std::move(near), [&](std::size_t column) { return unlike[column]; });
  near.resize(std::min(near.size(), most));
  return near;
}

void Selection::remove(std::size_t member) {
  chosen_ = without(std::move(chosen_), member);
  added_by_tests_ = without(std::move(added_by_tests_), member);
  removed_by_tests_.push_back(member);
}

bool Selection::add(std::size_t column) {
  if (chosen_.size() >= max_z_columns) {
    capped_ = true;
    return false;
  }
  chosen_ = with(std::move(chosen_), column);
  if (!shortlist_.has(column)) shortlist_ = Shortlist(table_, target_, chosen_);
  return true;
}

void Selection::regress() {
  for (int pass = 0; pass < blanket_tuning::max_passes; ++pass) {
    const Columns before = chosen_;
    const Columns all = all_but(open(), removed_by_tests_);
    Columns listed = union_of({}, screen_.most_promising(shortlist_.unexplained(chosen_), all,
                                                         blanket_tuning::shortlist));
    if (!std::all_of(listed.begin(), listed.end(),
                     [&](std::size_t c) { return shortlist_.has(c); }))
      shortlist_ = Shortlist(table_, target_, union_of(listed, chosen_));
    // Each of many effects is noise to the others. So it looks ahead, for as long as a column adds
    // anything, and then keeps the best stage.
    Columns path = chosen_;
    double lead = 0;
    while (const auto best = shortlist_.best_addition(path, listed)) {
      lead += best->score - entry_cost(path.size() - given_.size());
      if (best->score <= 0 && lead <= 0) break;
      capped_ = capped_ || (lead > 0 && path.size() >= max_z_columns);
      if (path.size() >= max_z_columns) break;
      path = with(std::move(path), best->parent);
      listed = without(std::move(listed), best->parent);
      if (lead <= 0) continue;
      chosen_ = path;
      lead = 0;
    }
    while (true) {
      std::pair<double, std::size_t> weakest{0, 0};
      for (const std::size_t member : all_but(members(), added_by_tests_))
        weakest = std::min(weakest, {regression_lead(member), member});
      if (weakest.first == 0) break;
      chosen_ = without(std::move(chosen_), weakest.second);
    }
    if (chosen_ == before) return;
  }
}

void Selection::add_by_tests() {
  const Columns before = chosen_;
  const Unexplained left = shortlist_.unexplained(chosen_);
  for (Columns alive =
           screen_.most_promising(left, open(), blanket_tuning::tested_columns, chosen_);
       !alive.empty();) {
    std::vector<Query> queries;
    for (const std::size_t column : alive) queries.push_back(query(column, chosen_));
    tests_.run(queries);
    const auto against = [&, given = chosen_](std::size_t column) {
      return -tests_[query(column, given)].log_bf10;
    };
    alive = sorted_by(std::move(alive), against);
    if (-against(alive[0]) <= entry_cost(members().size()) || !add(alive[0])) break;
    added_by_tests_.push_back(alive[0]);
    alive.erase(std::find_if(alive.begin(), alive.end(), [&](auto c) { return against(c) >= 0; }),
                alive.end());
    alive.erase(alive.begin());
  }
  if (chosen_ == before && chosen_.size() + 2 <= max_z_columns) add_a_pair(left);
}

void Selection::add_a_pair(const Unexplained& left) {
  std::vector<Query> queries;
  const std::vector<Arrow> pairs = screen_.best_pairs(left, open(), blanket_tuning::tested_pairs);
  queries.reserve(pairs.size());
  for (const auto& [first, second] : pairs) queries.push_back(query(first, with(chosen_, second)));
  tests_.run(queries);
  const std::size_t size = members().size();
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (tests_[queries[i]].log_bf10 <= entry_cost(size) + entry_cost(size + 1)) continue;
    for (const std::size_t column : {pairs[i].cause, pairs[i].effect}) {
      add(column);
      added_by_tests_.push_back(column);
    }
    return;
  }
}

void Selection::remove_by_tests() {
  std::vector<Query> queries;
  for (const std::size_t member : members()) queries.push_back(query(member, chosen_));
  tests_.run(queries);
  const auto evidence = [&, given = chosen_](std::size_t member) {
    return tests_[query(member, given)].log_bf10;
  };
  const double bar = entry_cost(std::max<std::size_t>(members().size(), 1) - 1);
  for (const std::size_t member : sorted_by(members(), evidence)) {
    if (evidence(member) > bar) break;
    // The weakest go first, and each removal may leave more for the next to explain.
    const Query now = query(member, chosen_);
    const bool is_separated = tests_.separate({now})[0];
    // Where the test has no power to agree, regression must clear the bar twice.
    const double lead =
        tests_[now].log_bf10 > 0 && (tests_[now].cautions & few_rows) == 0 ? 0 : bar;
    if (tests_[now].log_bf10 > bar || (!is_separated && regression_lead(member) > lead)) continue;
    remove(member);
  }
}

// Where the target depends on columns in an intricate way, a proxy that got in first leaves too
// little for a test to see in the column that it stands for.
bool Selection::swap_proxies() {
  if (chosen_.size() > blanket_tuning::max_neighbour_columns) return false;
  const Columns before = chosen_;
  for (const std::size_t member : members()) {
    const Columns others = without(chosen_, member);
    Columns rivals =
        closest_to(member, blanket_tuning::min_rival_likeness, blanket_tuning::max_rivals);
    const auto is_discrete = [&](std::size_t column) { return !screen_.is_continuous(column); };
    rivals.erase(std::remove_if(rivals.begin(), rivals.end(), is_discrete), rivals.end());
    if (rivals.empty() || is_discrete(member)) continue;
    rivals.push_back(member);
    const std::vector<double> scores = neighbour_scores(screen_, target_, others, rivals);
    const auto best = std::max_element(scores.begin(), scores.end());
    if (*best <= scores.back() + blanket_tuning::min_swap_gain) continue;
    const Query rival = query(rivals[static_cast<std::size_t>(best - scores.begin())], others);
    tests_.run({rival});
    if (tests_[rival].log_bf10 <= entry_cost(members().size() - 1)) continue;
    remove(member);
    add(rival.y);
    added_by_tests_.push_back(rival.y);
  }
  return chosen_ != before;
}

void Selection::run(const std::function<void()>& report) {
  for (int round = 0; round < blanket_tuning::max_rounds; ++round) {
    regress();
    report();
    const Columns proposed = chosen_;
    add_by_tests();
    for (int pass = 0; pass < blanket_tuning::max_passes && swap_proxies();) ++pass;
    remove_by_tests();
    report();
    if (chosen_ == proposed) return;
  }
}

// A stand-in leaves the member nothing to add, and would be chosen without it.
Columns Selection::stand_ins(std::size_t member) {
  const Columns near =
      closest_to(member, blanket_tuning::min_stand_in_likeness, blanket_tuning::max_stand_ins);
  const Columns others = without(chosen_, member);
  std::vector<Query> alone;
  for (const std::size_t column : near) alone.push_back(query(column, others));
  tests_.run(alone);
  const double bar =
      std::min(entry_cost(members().size() - 1),
               tests_[query(member, others)].log_bf10 - blanket_tuning::min_entry_cost);
  std::vector<Query> replaced;
  for (const Query& each : alone) {
    if (tests_[each].log_bf10 > bar) replaced.push_back(query(member, with(others, each.y)));
  }
  tests_.run(replaced);
  Columns found;
  for (const Query& each : replaced) {
    if (tests_[each].log_bf10 <= 0) found.push_back(all_but(each.z, others)[0]);
  }
  return found;
}

Blanket Selection::so_far() const {
  Blanket blanket{{}, {}, tests_.count(), capped_ && chosen_.size() + 1 >= max_z_columns};
  for (const std::size_t member : members()) blanket.members.push_back({member, std::nullopt, {}});
  return blanket;
}

Blanket Selection::finished() {
  std::vector<Query> queries;
  for (const std::size_t member : members()) queries.push_back(query(member, chosen_));
  for (const std::size_t column : chosen_) queries.push_back(query(column, {}));
  tests_.run(queries);
  Blanket blanket = so_far();
  for (BlanketMember& member : blanket.members) {
    member.test = tests_[query(member.column, chosen_)];
    member.stand_ins = stand_ins(member.column);
  }
  std::stable_sort(blanket.members.begin(), blanket.members.end(),
                   [](const BlanketMember& a, const BlanketMember& b) {
                     return a.test->log_bf10 > b.test->log_bf10;
                   });
  for (const std::size_t column : chosen_) {
    const std::optional<Effect>& effect = tests_[query(column, {})].effect;
    const double strength = effect ? effect->strength.value : 0;
    if (std::max({strength * strength, screen_.likeness(target_, column),
                  screen_.predictability(target_, column)}) >= blanket_tuning::min_leak_likeness)
      blanket.leaks.push_back(column);
  }
  blanket.n_tests = tests_.count();
  return blanket;
}

}  // namespace bnpci::detail
