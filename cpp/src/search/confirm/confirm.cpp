#include "search/confirm/confirm.hpp"

#include <algorithm>
#include <cmath>

#include "search/tuning.hpp"

namespace bnpci {

bool has_power(const Result& given, const Result& alone) {
  constexpr unsigned nothing_to_test =
      x_constant | y_constant | x_determined | y_determined | little_information;
  if (given.n < 2 || (given.cautions & nothing_to_test) != 0 || given.absorbed) return false;
  if ((given.cautions & few_rows) != 0 &&
      -given.log_bf10 < std::log(detail::tuning::min_factor_on_few_rows))
    return false;
  const double share = static_cast<double>(given.n) / static_cast<double>(alone.n);
  return share >= 0.5 || share * alone.log_bf10 >= detail::tuning::min_expected_evidence;
}

namespace detail {

Confirmation::Confirmation(SearchResult found, const Knowledge& knowledge, double cutoff)
    : found_(std::move(found)), knowledge_(knowledge), cutoff_(cutoff) {}

std::vector<Confirmation::Pair> Confirmation::edges() const {
  std::vector<Pair> pairs;
  for (std::size_t child = 0; child < found_.dag.size(); ++child) {
    for (const std::size_t parent : found_.dag[child]) pairs.emplace_back(parent, child);
  }
  return pairs;
}

std::vector<Confirmation::Pair> Confirmation::likeliest_non_edges() const {
  const Columns& order = found_.order;
  std::vector<Pair> pairs;
  for (std::size_t later = 0; later < order.size(); ++later) {
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      const Pair pair{order[earlier], order[later]};
      const bool open =
          knowledge_.allows(pair.first, pair.second) || knowledge_.allows(pair.second, pair.first);
      if (open && !contains(found_.dag[pair.second], pair.first)) pairs.push_back(pair);
    }
  }
  const auto chance = [&](const Pair& pair) {
    return found_.probabilities(pair.first, pair.second) +
           found_.probabilities(pair.second, pair.first);
  };
  std::stable_sort(pairs.begin(), pairs.end(),
                   [&](auto& a, auto& b) { return chance(a) > chance(b); });
  const std::size_t spare =
      tuning::min_tested_pairs - std::min(edges().size(), tuning::min_tested_pairs);
  pairs.resize(
      std::min(pairs.size(), std::max(spare, order.size() / tuning::columns_per_tested_non_edge)));
  return pairs;
}

void Confirmation::test(const std::vector<Pair>& pairs, const Tester& tester) {
  std::vector<Query> queries;
  for (const auto& [source, target] : pairs) {
    Columns given = without(found_.dag[target], source);
    const auto known = tested_.find({source, target});
    if (known == tested_.end() || known->second.given != given)
      queries.push_back({source, target, std::move(given)});
  }
  if (queries.empty()) return;
  const std::vector<Result> results = tester(queries);
  n_tests_ += queries.size();
  for (std::size_t i = 0; i < queries.size(); ++i)
    tested_[{queries[i].x, queries[i].y}] = {queries[i].z, results[i]};
}

std::vector<Confirmation::Pair> Confirmation::weak_edges() const {
  std::vector<Pair> weak;
  for (const Pair& edge : edges()) {
    const bool required = contains(knowledge_.required(edge.second), edge.first);
    if (!required && tested_.at(edge).result.log_bf10 <= cutoff_) weak.push_back(edge);
  }
  return weak;
}

bool Confirmation::remove_weakest(const Tester& tester) {
  const std::vector<Pair> weak = weak_edges();
  std::vector<Query> queries;
  for (const Pair& edge : weak) {
    if (!tested_.at(edge).given.empty() && alone_.count(edge) == 0)
      queries.push_back({edge.first, edge.second, {}});
  }
  const std::vector<Result> results = queries.empty() ? std::vector<Result>() : tester(queries);
  n_tests_ += queries.size();
  for (std::size_t i = 0; i < queries.size(); ++i)
    alone_[{queries[i].x, queries[i].y}] = results[i];

  std::map<std::size_t, Pair> weakest;
  for (const Pair& edge : weak) {
    const Tested& tested = tested_.at(edge);
    if (!tested.given.empty() && !has_power(tested.result, alone_.at(edge))) continue;
    Pair& least = weakest.emplace(edge.second, edge).first->second;
    if (tested.result.log_bf10 < tested_.at(least).result.log_bf10) least = edge;
  }
  for (const auto& [child, edge] : weakest)
    found_.dag[child] = without(found_.dag[child], edge.first);
  return !weakest.empty();
}

bool Confirmation::add_strongest(const std::vector<Pair>& non_edges) {
  // As if one pair in all had an edge that the scores missed.
  const auto columns = static_cast<double>(found_.order.size());
  const double needed = cutoff_ + std::log(columns * (columns - 1) / 2);
  std::map<std::size_t, Pair> strongest;
  for (const Pair& pair : non_edges) {
    const Columns& parents = found_.dag[pair.second];
    const Tested& tested = tested_.at(pair);
    const bool tried = std::find(added_.begin(), added_.end(), pair) != added_.end();
    if (tried || tested.result.log_bf10 <= needed || !knowledge_.allows(pair.first, pair.second))
      continue;
    if (parents.size() >= knowledge_.most_parents()) {
      found_.capped = true;
      continue;
    }
    Pair& most = strongest.emplace(pair.second, pair).first->second;
    if (tested.result.log_bf10 > tested_.at(most).result.log_bf10) most = pair;
  }
  for (const auto& [child, pair] : strongest) {
    found_.dag[child] = with(found_.dag[child], pair.first);
    added_.push_back(pair);
  }
  return !strongest.empty();
}

void Confirmation::run(const Tester& tester, const std::function<void()>& report) {
  const std::vector<Pair> non_edges = likeliest_non_edges();
  for (bool changed = true; changed;) {
    std::vector<Pair> pairs = edges();
    for (const Pair& pair : non_edges) {
      if (!contains(found_.dag[pair.second], pair.first)) pairs.push_back(pair);
    }
    test(pairs, tester);
    report();
    // A removal changes every test of that child, but the firm edges can wait for the last.
    for (changed = false; remove_weakest(tester); changed = true) test(weak_edges(), tester);
    changed = changed || add_strongest(non_edges);
  }
}

Link Confirmation::link(std::size_t source, std::size_t target) const {
  Link link{source, target, contains(found_.dag[target], source), false, 0, 0, {}, {}};
  const bool reversible = knowledge_.allows(target, source);
  if (found_.probabilities.size() > 0) {
    link.p_forward = found_.probabilities(source, target);
    link.p_backward = found_.probabilities(target, source);
  }
  const bool added = std::find(added_.begin(), added_.end(), Pair{source, target}) != added_.end();
  if (added || found_.probabilities.size() == 0) {  // The scores say nothing of its direction.
    link.p_backward = link.edge && reversible ? 0.5 : 0;
    link.p_forward = link.edge ? 1 - link.p_backward : 0;
  }
  link.directed =
      link.edge && link.p_forward >= tuning::settled_share * (link.p_forward + link.p_backward);
  const auto tested = tested_.find({source, target});
  if (tested == tested_.end()) return link;
  link.test = tested->second.result;
  link.given = tested->second.given;
  if (contains(knowledge_.required(target), source) || !has_power(*link.test, *link.test))
    return link;
  // An edge is no likelier than the dependence that it implies.
  const double limit =
      std::min(link.test->p_dependent / (link.p_forward + link.p_backward + 1e-300), 1.0);
  link.p_forward *= limit;
  link.p_backward *= limit;
  return link;
}

Graph Confirmation::graph(const Columns& positions, bool sparse) const {
  Graph graph{{}, {}, n_tests_, found_.capped, found_.exhausted};
  for (std::size_t later = 0; later < found_.order.size(); ++later) {
    const std::size_t target = found_.order[later];
    graph.order.push_back(positions[target]);
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      const std::size_t source = found_.order[earlier];
      if (sparse && !contains(found_.dag[target], source) && tested_.count({source, target}) == 0)
        continue;
      Link& made = graph.links.emplace_back(link(source, target));
      made.source = positions[source];
      made.target = positions[target];
      for (std::size_t& column : made.given) column = positions[column];
    }
  }
  return graph;
}

Graph Confirmation::final_graph(const Columns& positions, bool sparse) const {
  Graph made = graph(positions, sparse);
  const std::size_t size = positions.size();
  made.probabilities.resize(size * size);
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t b = 0; b < size; ++b)
      made.probabilities[positions[a] * size + positions[b]] = found_.probabilities(a, b);
  }
  for (const Link& each : made.links) {
    made.probabilities[each.source * size + each.target] = each.p_forward;
    made.probabilities[each.target * size + each.source] = each.p_backward;
  }
  return made;
}

}  // namespace detail
}  // namespace bnpci
