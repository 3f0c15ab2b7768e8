#include "search/confirm/confirm.hpp"

#include <algorithm>
#include <cmath>

#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// Where hidden causes are allowed for, a settled direction only says that the target is no cause.
void set_marks(Link& link, bool is_settled, bool hidden) {
  const Mark open = hidden ? Mark::unknown : Mark::tail;
  const bool is_confounded = link.p_hidden > tuning::hidden_edge_probability;
  link.directed = is_settled && (link.p_hidden == 0 || link.p_forward >= tuning::settled_share);
  link.at_source = is_confounded ? Mark::head : link.directed ? Mark::tail : open;
  link.at_target = is_confounded || is_settled ? Mark::head : open;
}

}  // namespace

Confirmation::Confirmation(SearchResult found, const Knowledge& knowledge, const ColumnRoles& roles,
                           Tests& tests, bool hidden)
    : found_(std::move(found)),
      knowledge_(knowledge),
      roles_(roles),
      tests_(tests),
      hidden_(hidden) {
  const Columns place = places_in(found_.order);
  for (const Query& query : found_.separations) {
    const Pair pair =
        place[query.x] < place[query.y] ? Pair{query.x, query.y} : Pair{query.y, query.x};
    separated_.insert(pair);
    tested_[pair] = query;
  }
}

std::vector<Confirmation::Pair> Confirmation::edges() const {
  std::vector<Pair> pairs;
  for (const auto& [cause, effect] : edges_of(found_.dag)) {
    if (!roles_.is_nuisance(cause)) pairs.emplace_back(cause, effect);
  }
  return pairs;
}

std::vector<Confirmation::Pair> Confirmation::likeliest_non_edges() const {
  const Columns& order = found_.order;
  std::vector<Pair> pairs;
  if (roles_.any()) return pairs;
  for (std::size_t later = 0; later < order.size(); ++later) {
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      const Pair pair{order[earlier], order[later]};
      const bool open =
          knowledge_.allows(pair.first, pair.second) || knowledge_.allows(pair.second, pair.first);
      if (open && separated_.count(pair) == 0 && !contains(found_.dag[pair.second], pair.first))
        pairs.push_back(pair);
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

std::vector<Query> Confirmation::queries_of(const std::vector<Pair>& pairs) const {
  std::vector<Query> queries;
  queries.reserve(pairs.size());
  for (const auto& [source, target] : pairs)
    queries.push_back({source, target, without(found_.dag[target], source)});
  return queries;
}

void Confirmation::note(const std::vector<Query>& queries) {
  for (const Query& query : queries) tested_[{query.x, query.y}] = query;
}

bool Confirmation::remove_weakest() {
  std::map<std::size_t, std::vector<Pair>> weak;  // by child, the weakest last
  for (const Pair& edge : edges()) {
    if (!tests_.shows_dependence(tested_.at(edge))) weak[edge.second].push_back(edge);
  }
  for (auto& [child, own] : weak) {
    std::stable_sort(own.begin(), own.end(),
                     [&](const Pair& a, const Pair& b) { return log_bf10(a) > log_bf10(b); });
  }
  bool removed = false;
  while (true) {
    std::vector<Pair> next;
    for (auto& [child, own] : weak) {
      if (own.empty()) continue;
      next.push_back(own.back());
      own.pop_back();
    }
    if (next.empty()) return removed;
    const std::vector<Query> queries = queries_of(next);
    const std::vector<bool> separated = tests_.separate(queries);
    note(queries);
    for (std::size_t i = 0; i < next.size(); ++i) {
      const auto [parent, child] = next[i];
      if (!separated[i] || contains(knowledge_.required(child), parent)) continue;
      found_.dag[child] = without(found_.dag[child], parent);
      removed = true;
    }
  }
}

bool Confirmation::is_firm(const Pair& edge) const {
  // A dependence given some columns also holds without those that the child is independent of.
  // So on a large table its test is not run again after a removal.
  const auto earlier = tested_.find(edge);
  if (earlier == tested_.end() || !(tests_.are_costly() || roles_.any())) return false;
  const Columns& given = earlier->second.z;
  const Columns parents = without(found_.dag[edge.second], edge.first);
  return tests_.shows_dependence(earlier->second) &&
         std::all_of(parents.begin(), parents.end(), [&](auto c) { return contains(given, c); });
}

bool Confirmation::add_strongest(const std::vector<Pair>& non_edges) {
  // As if one pair in all had an edge that the scores missed.
  const auto columns = static_cast<double>(found_.order.size());
  const double needed = tests_.cutoff() + std::log(columns * (columns - 1) / 2);
  std::map<std::size_t, Pair> strongest;
  for (const Pair& pair : non_edges) {
    if (added_.count(pair) > 0 || log_bf10(pair) <= needed ||
        !knowledge_.allows(pair.first, pair.second))
      continue;
    if (found_.dag[pair.second].size() >= knowledge_.most_parents()) {
      found_.capped = true;
      continue;
    }
    Pair& most = strongest.emplace(pair.second, pair).first->second;
    if (log_bf10(pair) > log_bf10(most)) most = pair;
  }
  for (const auto& [child, pair] : strongest) {
    found_.dag[child] = with(found_.dag[child], pair.first);
    added_.insert(pair);
  }
  return !strongest.empty();
}

void Confirmation::run(const std::function<void()>& report) {
  const std::vector<Pair> non_edges = likeliest_non_edges();
  for (bool changed = true; changed;) {
    std::vector<Pair> open = edges();
    open.erase(
        std::remove_if(open.begin(), open.end(), [&](const Pair& edge) { return is_firm(edge); }),
        open.end());
    // A removal changes every test of that child. So only a sample is spent on them all at once.
    std::vector<Query> queries = queries_of(open);
    tests_.begin(queries);
    note(queries);
    report();
    changed = remove_weakest();
    if (changed) continue;
    std::vector<Pair> apart;
    for (const Pair& pair : non_edges) {
      if (!contains(found_.dag[pair.second], pair.first)) apart.push_back(pair);
    }
    queries = queries_of(apart);
    tests_.run(queries, Tests::Seeking::dependence);
    note(queries);
    changed = add_strongest(non_edges);
  }
}

Link Confirmation::weighed(std::size_t source, std::size_t target) const {
  Link link{source, target, contains(found_.dag[target], source), false, 0, 0, {}, {}};
  const bool is_scored = found_.probabilities.size() > 0 && added_.count({source, target}) == 0;
  if (is_scored) {
    link.p_forward = found_.probabilities(source, target);
    link.p_backward = found_.probabilities(target, source);
  } else if (link.edge) {
    link.p_backward = knowledge_.allows(target, source) ? 0.5 : 0;
    link.p_forward = 1 - link.p_backward;
  }
  if (!hidden_ || knowledge_.vouches_for(source, target)) return link;
  const double share =
      is_scored ? found_.hidden_shares(source, target) : tuning::unweighed_hidden_share;
  link.p_hidden = share * (link.p_forward + link.p_backward);
  link.p_forward *= 1 - share;
  link.p_backward *= 1 - share;
  return link;
}

Link Confirmation::link(std::size_t source, std::size_t target) const {
  Link link = weighed(source, target);
  const bool is_settled =
      link.p_forward >= tuning::settled_share * (link.p_forward + link.p_backward);
  if (const auto tested = tested_.find({source, target}); tested != tested_.end()) {
    link.test = tests_[tested->second];
    link.given = tested->second.z;
  }
  if (link.test && !contains(knowledge_.required(target), source) &&
      has_power(*link.test, *link.test)) {
    // An edge is no likelier than the dependence that it implies.
    const double p_edge = link.p_forward + link.p_backward + link.p_hidden;
    const double limit = std::min(link.test->p_dependent / (p_edge + 1e-300), 1.0);
    for (double* p : {&link.p_forward, &link.p_backward, &link.p_hidden}) *p *= limit;
  }
  if (link.edge) set_marks(link, is_settled, hidden_);
  return link;
}

Graph Confirmation::graph(const Columns& positions, bool sparse) const {
  Graph graph{{}, {}, tests_.count(), found_.capped, found_.exhausted, {}, found_.p_model};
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
  made.hidden_probabilities.resize(hidden_ ? size * size : 0);
  for (std::size_t later = 0; later < size; ++later) {
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      const Link each = link(found_.order[earlier], found_.order[later]);
      const std::size_t forward = positions[each.source] * size + positions[each.target];
      const std::size_t backward = positions[each.target] * size + positions[each.source];
      made.probabilities[forward] = each.p_forward;
      made.probabilities[backward] = each.p_backward;
      if (hidden_)
        made.hidden_probabilities[forward] = made.hidden_probabilities[backward] = each.p_hidden;
    }
  }
  for (const auto& [cause, effect] : found_.suspect) {
    if (contains(found_.dag[effect], cause))
      made.suspect.push_back({positions[cause], positions[effect]});
  }
  return made;
}

}  // namespace bnpci::detail
