#include "search/orders/families.hpp"

#include <bitset>
#include <limits>

#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t mask_bits = std::numeric_limits<Mask>::digits;

}  // namespace

Families::Families(const LocalScore& local, const Knowledge& knowledge, const Dag& likely,
                   std::size_t breadth, bool bounded)
    : local_(local),
      knowledge_(knowledge),
      bounded_(bounded),
      places_(local.columns()),
      children_(local.columns()) {
  const std::size_t size = local.columns();
  for_tasks(size, size * size * tile_rows, [&](std::size_t column) {
    Child& child = children_[column];
    child.column = column;
    Columns& candidates = child.candidates = knowledge.required(column);
    const auto consider = [&](std::size_t parent, std::size_t most) {
      if (candidates.size() < most && knowledge.allows(parent, column) &&
          !contains(candidates, parent))
        candidates = with(std::move(candidates), parent);
    };
    for (const std::size_t parent : likely[column]) consider(parent, mask_bits);
    Columns allowed;
    for (std::size_t parent = 0; parent < size; ++parent) {
      if (knowledge.allows(parent, column)) allowed.push_back(parent);
    }
    for (const Candidate& each : local.propose(column, {}, allowed)) consider(each.parent, breadth);
    for (std::size_t k = 0; k < candidates.size(); ++k)
      places_(column, candidates[k]) = static_cast<std::uint8_t>(k + 1);
    for (const std::size_t parent : knowledge.required(column))
      child.required |= bit(column, parent);
    child.root = &node(child, child.required);
  });
}

Columns Families::columns(std::size_t child, Mask mask) const {
  Columns found;
  for (; mask != 0; mask &= mask - 1)
    found.push_back(children_[child].candidates[lowest_bit(mask)]);
  return found;
}

bool Families::exhausted() const { return bounded_ && work() > tuning::max_work; }

Families::Node& Families::node(Child& child, Mask parents) const {
  if (const auto known = child.nodes.find(parents); known != child.nodes.end())
    return known->second;
  check_cancelled();
  Node made{parents, local_.fit(child.column, columns(child.column, parents)), {}, {}, {}};
  for (Mask left = parents & ~child.required; left != 0; left &= left - 1)
    made.smaller.push_back({Mask{1} << lowest_bit(left), nullptr});
  return child.nodes.emplace(parents, std::move(made)).first->second;
}

Families::Node& Families::follow(Child& child, const Node& from, Step& step) const {
  if (step.to == nullptr) step.to = &node(child, from.parents ^ step.bit);
  return *step.to;
}

double Families::value(const Child& child, Node& node, Scoring scoring) const {
  if (scoring == Scoring::least_squares) return node.fit.score();
  if (!node.likelihood) {
    check_cancelled();
    work_ += local_.work(child.column, node.fit);
    node.likelihood =
        local_.log_posterior(child.column, columns(child.column, node.parents), node.fit);
  }
  return *node.likelihood;
}

std::vector<Families::Step>& Families::proposals(const Child& child, Node& node) const {
  if (node.larger) return *node.larger;
  std::vector<Step> steps;
  if (std::bitset<mask_bits>(node.parents).count() < knowledge_.most_parents()) {
    const Mask all =
        child.candidates.empty() ? 0 : ~Mask{0} >> (mask_bits - child.candidates.size());
    for (const Candidate& each :
         local_.propose(child.column, node.fit, columns(child.column, all & ~node.parents))) {
      if (each.promise > 0) steps.push_back({bit(child.column, each.parent), nullptr});
    }
  }
  return node.larger.emplace(std::move(steps));
}

Families::Node* Families::best_of(const Child& child, const std::vector<Node*>& nodes,
                                  Scoring scoring) const {
  if (nodes.size() == 1) return nodes[0];
  std::vector<Node*> unscored;
  for (Node* each : nodes) {
    if (scoring == Scoring::likelihood && !each->likelihood) unscored.push_back(each);
  }
  for_tasks(unscored.size(), unscored.size() * nodes[0]->fit.features.size() * local_.rows(),
            [&](std::size_t i) { value(child, *unscored[i], scoring); });
  return *std::max_element(nodes.begin(), nodes.end(), [&](Node* a, Node* b) {
    return value(child, *a, scoring) < value(child, *b, scoring);
  });
}

Families::Node* Families::grown(Child& child, Node& from, Mask allowed, Scoring scoring) const {
  const std::size_t most = scoring == Scoring::likelihood ? tuning::weighed_proposals : 1;
  std::vector<Node*> rivals{&from};
  for (Step& step : proposals(child, from)) {
    if ((step.bit & allowed) == 0) continue;
    Node& next = follow(child, from, step);
    if (local_.is_decisive(child.column, next.fit, from.fit) &&
        best_of(child, rivals, scoring) == &from)
      return &next;
    rivals.push_back(&next);
    if (rivals.size() > most) break;
  }
  return best_of(child, rivals, scoring);
}

Families::Node* Families::shrunk(Child& child, Node& from, Scoring scoring) const {
  std::vector<Node*> rivals{&from};
  for (Step& step : from.smaller) {
    Node& next = follow(child, from, step);
    // Least squares can overrate a parent of categories, so the likelihood has the last word.
    if (local_.is_nominal(child.column) || !local_.is_decisive(child.column, from.fit, next.fit))
      rivals.push_back(&next);
  }
  return best_of(child, rivals, scoring);
}

Family Families::best(std::size_t column, Mask allowed, Scoring scoring) {
  Child& child = children_[column];
  const std::scoped_lock lock(child.mutex);
  Node* at = child.root;
  const auto settle = [&](const auto& step) {
    for (Node* next = step(*at); next != at; next = step(*at)) at = next;
  };
  settle([&](Node& from) { return grown(child, from, allowed, scoring); });
  settle([&](Node& from) { return shrunk(child, from, scoring); });
  return {at->parents, value(child, *at, scoring)};
}

double Families::score(std::size_t column, const Columns& parents) {
  Mask mask = 0;
  for (const std::size_t parent : parents) {
    if (bit(column, parent) == 0)
      return local_.log_posterior(column, parents, local_.fit(column, parents));
    mask |= bit(column, parent);
  }
  Child& child = children_[column];
  const std::scoped_lock lock(child.mutex);
  return value(child, node(child, mask), Scoring::likelihood);
}

}  // namespace bnpci::detail
