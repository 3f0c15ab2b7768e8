// Each column's best parents among those allowed, with every score kept for the next time.
#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <vector>

#include "search/knowledge.hpp"
#include "search/score/local_score.hpp"

namespace bnpci::detail {

/// A bit for each of a child's candidate parents.
using Mask = std::uint64_t;

enum class Scoring { least_squares, likelihood };

struct Family {
  Mask parents = 0;
  double score = 0;
};

/// Threads may share it. No answer depends on what was asked before.
class Families {
 public:
  /// Each child has `breadth` candidates or so, among them those that it has in `likely`.
  Families(const LocalScore& local, const Knowledge& knowledge, const Dag& likely,
           std::size_t breadth, bool bounded);

  [[nodiscard]] const LocalScore& local() const { return local_; }
  [[nodiscard]] const Knowledge& knowledge() const { return knowledge_; }
  /// 0 if it is no candidate.
  [[nodiscard]] Mask bit(std::size_t child, std::size_t parent) const {
    const unsigned place = places_(child, parent);
    return place == 0 ? 0 : Mask{1} << (place - 1);
  }
  [[nodiscard]] Columns columns(std::size_t child, Mask mask) const;
  /// The values read so far, and whether that is the limit. Ask only while no thread is scoring, so
  /// that the answer does not depend on their number.
  [[nodiscard]] double work() const { return static_cast<double>(work_); }
  [[nodiscard]] bool exhausted() const;
  /// From now on, the search spends little on finding a better order.
  void economise() { economising_ = true; }
  [[nodiscard]] bool economising() const { return economising_; }

  /// Grown and then shrunk, as by Andrews, Ramsey and others (2023).
  Family best(std::size_t child, Mask allowed, Scoring scoring);
  /// The likelihood with just these parents, candidates or not.
  double score(std::size_t child, const Columns& parents);

 private:
  struct Node;
  struct Step {
    Mask bit;
    Node* to;  ///< once it is needed
  };
  struct Node {
    Mask parents = 0;
    AdditiveFit fit;
    std::optional<double> likelihood;
    std::optional<std::vector<Step>> larger;  ///< as proposed
    std::vector<Step> smaller;
  };
  struct Child {
    std::size_t column = 0;
    Columns candidates;
    Mask required = 0;
    std::mutex mutex;
    std::unordered_map<Mask, Node> nodes;
    Node* root = nullptr;
  };

  Node& node(Child& child, Mask parents) const;
  Node& follow(Child& child, const Node& from, Step& step) const;
  double value(const Child& child, Node& node, Scoring scoring) const;
  std::vector<Step>& proposals(const Child& child, Node& node) const;
  /// The first among equals.
  Node* best_of(const Child& child, const std::vector<Node*>& nodes, Scoring scoring) const;
  Node* grown(Child& child, Node& from, Mask allowed, Scoring scoring) const;
  Node* shrunk(Child& child, Node& from, Scoring scoring) const;

  const LocalScore& local_;
  const Knowledge& knowledge_;
  bool bounded_;
  bool economising_ = false;
  mutable std::atomic<std::uint64_t> work_{0};
  ByPair<std::uint8_t> places_;  // among the child's candidates, from 1
  std::deque<Child> children_;
};

}  // namespace bnpci::detail
