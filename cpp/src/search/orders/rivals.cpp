#include "search/orders/rivals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>
#include <utility>

#include "search/doubt/model_check.hpp"
#include "search/orders/equivalence.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

constexpr double unseen = -std::numeric_limits<double>::infinity();

/// Runs task(i) for the edges, as long as work may be done. Returns how many were reached.
template <class Task>
std::size_t for_edges(std::size_t count, const Families& families, const Task& task) {
  std::size_t done = 0;
  while (done < count && !families.exhausted()) {
    const std::size_t size = std::min(count - done, tuning::reversals_at_once);
    // Neighbours in the list share a child, whose lock would make threads wait for each other.
    const auto apart = [=](std::size_t i) { return i / 2 + i % 2 * ((size + 1) / 2); };
    for_tasks(size, count * families.local().rows(), [&](std::size_t i) { task(done + apart(i)); });
    done += size;
  }
  return done;
}

double gain_of(const Changes& changes, const Dag& dag, Families& families) {
  double gain = 0;
  for (const auto& [child, parents] : changes)
    gain += families.score(child, parents) - families.score(child, dag[child]);
  return gain;
}

/// An order that scores higher and has the edge reversed, if one is found.
std::optional<Order> better_reversed(const Order& order, const Dag& dag, Arrow edge,
                                     Families& families) {
  const double to_beat = order.score() + tuning::min_gain;
  std::optional<Order> rival = order.reversed(edge);
  if (rival && rival->score() > to_beat) return rival;
  // A long chain must turn all at once.
  const auto changes = reverse_within_class(dag, edge, families.knowledge());
  if (!changes) return std::nullopt;
  // A hub whose causes became its effects joins them in triangles. It can take them back only once
  // the edges upstream of it have turned, which gains nothing by itself.
  const bool frees_hub = dag[edge.effect].size() > 1 && !dag[edge.cause].empty();
  if (!frees_hub && gain_of(*changes, dag, families) <= tuning::min_gain) return std::nullopt;
  Dag turned = dag;
  for (const auto& [child, parents] : *changes) turned[child] = parents;
  Columns sequence = families.knowledge().arrange(order.sequence(), turned);
  if (sequence.empty()) return std::nullopt;
  rival.emplace(families, Scoring::likelihood, std::move(sequence), order.forbidden());
  if (frees_hub) rival->climb(dag[edge.effect], Arrow{edge.effect, edge.cause});
  return rival->score() > to_beat ? rival : std::nullopt;
}

/// The highest score seen with each arrow and with each pair apart, over that of one graph.
class ArrowScores {
 public:
  ArrowScores(const Dag& dag, Families& families)
      : dag_(dag),
        families_(families),
        arrow_(dag.size(), unseen),
        apart_(dag.size(), 0),
        misfits_(dag.size()) {
    for_tasks(dag.size(), dag.size() * families.local().rows(), [&](std::size_t child) {
      misfits_[child] = families.local().misfit(child, dag[child]);
    });
    for (const auto& [cause, effect] : edges_of(dag))
      apart_(cause, effect) = apart_(effect, cause) = unseen;
  }

  /// Notes a graph and, if it is near enough, those equivalent to it. Threads may call it.
  void record(const Dag& rival, double score) {
    const std::vector<Arrow> edges = edges_of(rival);
    for (const Arrow& edge : edges) raise(arrow_(edge.cause, edge.effect), score);
    for (const auto& [cause, effect] : edges_of(dag_)) {
      if (joins(rival, cause, effect)) continue;
      raise(apart_(cause, effect), score);
      raise(apart_(effect, cause), score);
    }
    if (score < -tuning::rival_reach * tuning::temperature) return;
    for (const Arrow& edge : edges) {
      const auto changes = reverse_within_class(rival, edge, families_.knowledge());
      if (!changes) continue;
      double turned = gain_of(*changes, rival, families_) + doubt(edge, rival);
      for (const auto& changed : *changes) turned += tuning::misfit_doubt * misfits_[changed.first];
      record({edge.effect, edge.cause}, score + std::min(turned, 0.0));
    }
  }
  void record(Arrow arrow, double score) { raise(arrow_(arrow.cause, arrow.effect), score); }

  /// A model that does not fit may lose to another by its shape alone, whichever is the cause. So a
  /// rival that is no sparser need pay only for the edges that it adds.
  [[nodiscard]] double misfit_adjusted(const Dag& rival, double score) const {
    double added = 0;
    for (std::size_t child = 0; child < dag_.size(); ++child) {
      if (rival[child] == dag_[child]) continue;
      score += tuning::misfit_doubt * misfits_[child];
      for (const std::size_t parent : rival[child])
        added += families_.local().edge_cost(parent, child);
      for (const std::size_t parent : dag_[child])
        added -= families_.local().edge_cost(parent, child);
    }
    return added < -tuning::min_gain ? unseen : std::min(score, -added);
  }

  [[nodiscard]] double probability(std::size_t cause, std::size_t effect) const {
    const double most =
        std::max({arrow_(cause, effect), arrow_(effect, cause), apart_(cause, effect)});
    const double temperature =
        tuning::temperature * std::min(families_.local().design_effect(cause, effect), 1e3);
    const auto weight = [&](double score) { return std::exp((score - most) / temperature); };
    return weight(arrow_(cause, effect)) /
           (weight(arrow_(cause, effect)) + weight(arrow_(effect, cause)) +
            weight(apart_(cause, effect)));
  }

 private:
  /// Equivalent graphs differ only by the shapes of their distributions, and this much of that may
  /// be chance or misfit. It follows the standard error of the edge's own log likelihood ratio.
  [[nodiscard]] double doubt(Arrow edge, const Dag& dag) const {
    const Changes cut{{edge.effect, without(dag[edge.effect], edge.cause)}};
    const double variance = 2 * std::max(-gain_of(cut, dag, families_), 0.0);
    return families_.local().design_effect(edge.cause, edge.effect) *
           (tuning::shape_doubt + tuning::shape_errors * std::sqrt(variance));
  }

  void raise(double& best, double score) {
    const std::scoped_lock lock(mutex_);
    best = std::max(best, score);
  }

  const Dag& dag_;
  Families& families_;
  std::mutex mutex_;
  ByPair<double> arrow_;
  ByPair<double> apart_;
  std::vector<double> misfits_;  // by child
};

/// Climbs to the top, unless that grows costly and the table proves far from sparse.
void climb_or_economise(Order& order, Families& families) {
  for (Columns last; last != order.sequence();) {
    order.climb(last = order.sequence(), std::nullopt);
    if (!families.economising() && families.work() > tuning::ample_work &&
        is_far_from_sparse(order.sequence(), order.dag(), families.knowledge(), families.local()))
      families.economise();
    if (families.economising()) return;
  }
  order.bar_harmful_parents();
}

/// The columns that could be one more parent of a child.
Columns possible_extra_parents(std::size_t child, const Order& order, const Dag& dag,
                               const Knowledge& knowledge) {
  std::vector<bool> descends(dag.size());
  Columns open;
  for (const std::size_t column : order.sequence()) {
    descends[column] =
        column == child || std::any_of(dag[column].begin(), dag[column].end(),
                                       [&](std::size_t parent) { return descends[parent]; });
    if (!descends[column] && !contains(dag[child], column) && knowledge.allows(column, child))
      open.push_back(column);
  }
  return open;
}

}  // namespace

Order improve(Order order, Families& families, const std::function<void(const Order&)>& report) {
  for (int round = 0; round < tuning::max_reversal_rounds; ++round) {
    climb_or_economise(order, families);
    report(order);
    if (families.economising() && round >= tuning::thrifty_rounds) break;
    Dag dag = order.dag();
    const std::vector<Arrow> edges = edges_of(dag);
    // All are tried from one order, so that threads can share them. Those that gain are redone.
    std::vector<double> scores(edges.size(), unseen);
    for_edges(edges.size(), families, [&](std::size_t i) {
      if (const auto rival = better_reversed(order, dag, edges[i], families))
        scores[i] = rival->score();
    });
    const double before = order.score();
    for (const std::size_t i :
         sorted_by(first_columns(edges.size()), [&](auto k) { return -scores[k]; })) {
      if (scores[i] == unseen || !contains(dag[edges[i].effect], edges[i].cause)) continue;
      if (auto rival = better_reversed(order, dag, edges[i], families)) {
        order = std::move(*rival);
        dag = order.dag();
      }
    }
    if (order.score() == before) break;
  }
  return order;
}

ByPair<double> arrow_probabilities(const Order& order, Families& families) {
  const LocalScore& local = families.local();
  const Dag dag = order.dag();
  const std::vector<Arrow> edges = edges_of(dag);
  ArrowScores scores(dag, families);
  scores.record(dag, 0);
  const std::size_t weighed_edges = for_edges(edges.size(), families, [&](std::size_t i) {
    const auto [cause, effect] = edges[i];
    if (const auto rival = order.reversed(edges[i])) {
      const Dag turned = rival->dag();
      const double score = rival->score() - order.score();
      scores.record(turned, score);
      if (contains(turned[cause], effect))
        scores.record({effect, cause}, scores.misfit_adjusted(turned, score));
    }
    const Family instead = order.best_without(effect, cause);
    Dag rival = dag;
    rival[effect] = families.columns(effect, instead.parents);
    scores.record(rival, instead.score - families.score(effect, dag[effect]));
  });
  // A collider that a test imposed is no surer than the edge that it saves.
  for (const auto& [cause, effect] : order.forbidden()) {
    if (contains(dag[cause], effect) && families.knowledge().allows(cause, effect))
      scores.record({cause, effect}, -local.edge_cost(cause, effect));
  }
  for (std::size_t i = weighed_edges; i < edges.size(); ++i) {
    if (families.knowledge().allows(edges[i].effect, edges[i].cause))
      scores.record({edges[i].effect, edges[i].cause}, 0);
  }
  for_tasks(dag.size(), dag.size() * local.rows(), [&](std::size_t child) {
    if (dag[child].size() >= families.knowledge().most_parents()) return;
    const Columns open = possible_extra_parents(child, order, dag, families.knowledge());
    std::size_t weighed = 0;
    for (const Candidate& each : local.propose(child, local.fit(child, dag[child]), open)) {
      const bool weigh = each.promise > 0 && weighed++ < tuning::weighed_proposals;
      const Changes more{{child, with(dag[child], each.parent)}};
      scores.record({each.parent, child},
                    weigh ? gain_of(more, dag, families) : std::min(each.score, 0.0));
    }
  });
  ByPair<double> probabilities(dag.size());
  for (std::size_t a = 0; a < dag.size(); ++a) {
    for (std::size_t b = 0; b < dag.size(); ++b) probabilities(a, b) = scores.probability(a, b);
  }
  return probabilities;
}

}  // namespace bnpci::detail
