// Sets, orders and pairs of columns.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "bnpci/discover.hpp"

namespace bnpci::detail {

using Columns = std::vector<std::size_t>;
/// Each column's parents, in increasing order.
using Dag = std::vector<Columns>;

/// A value for each ordered pair.
template <class T>
class ByPair {
 public:
  explicit ByPair(std::size_t size = 0, T value = {}) : size_(size), values_(size * size, value) {}
  /// From a matrix, row after row.
  ByPair(std::size_t size, std::vector<T> values) : size_(size), values_(std::move(values)) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  T& operator()(std::size_t a, std::size_t b) { return values_[a * size_ + b]; }
  const T& operator()(std::size_t a, std::size_t b) const { return values_[a * size_ + b]; }

 private:
  std::size_t size_;
  std::vector<T> values_;
};

inline bool contains(const Columns& columns, std::size_t column) {
  return std::find(columns.begin(), columns.end(), column) != columns.end();
}

inline Columns with(Columns columns, std::size_t column) {
  columns.insert(std::lower_bound(columns.begin(), columns.end(), column), column);
  return columns;
}

inline Columns without(Columns columns, std::size_t column) {
  columns.erase(std::remove(columns.begin(), columns.end(), column), columns.end());
  return columns;
}

inline Columns union_of(Columns columns, const Columns& others) {
  for (const std::size_t column : others)
    columns = with(without(std::move(columns), column), column);
  return columns;
}

inline Columns first_columns(std::size_t count) {
  Columns columns(count);
  std::iota(columns.begin(), columns.end(), std::size_t{0});
  return columns;
}

/// By increasing key(column). Ties keep their order.
template <class Key>
Columns sorted_by(Columns columns, const Key& key) {
  std::stable_sort(columns.begin(), columns.end(),
                   [&](std::size_t a, std::size_t b) { return key(a) < key(b); });
  return columns;
}

inline std::vector<Arrow> edges_of(const Dag& dag) {
  std::vector<Arrow> edges;
  for (std::size_t child = 0; child < dag.size(); ++child) {
    for (const std::size_t parent : dag[child]) edges.push_back({parent, child});
  }
  return edges;
}

/// Each column's parents and children.
inline Dag neighbours_in(const Dag& dag) {
  Dag neighbours = dag;
  for (const auto& [cause, effect] : edges_of(dag)) neighbours[cause].push_back(effect);
  return neighbours;
}

inline bool joins(const Dag& dag, std::size_t a, std::size_t b) {
  return contains(dag[a], b) || contains(dag[b], a);
}

inline Columns common_neighbours(const Dag& neighbours, std::size_t a, std::size_t b) {
  Columns found;
  for (const std::size_t near : neighbours[a]) {
    if (contains(neighbours[b], near)) found.push_back(near);
  }
  return found;
}

/// Where each column stands in an order of all.
inline Columns places_in(const Columns& order) {
  Columns places(order.size());
  for (std::size_t place = 0; place < order.size(); ++place) places[order[place]] = place;
  return places;
}

}  // namespace bnpci::detail
