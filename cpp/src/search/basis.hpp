// Every column's features, their correlations, and what each parameter costs.
#pragma once

#include <utility>
#include <vector>

#include "search/encoding.hpp"

namespace bnpci::detail {

/// A feature's number among those of all columns.
using Feature = std::size_t;

class Basis {
 public:
  /// `inflation` multiplies each pair's costs, and must outlive this. `log_odds` favours edges.
  Basis(const Rows& rows, const ByPair<float>& inflation, double log_odds);

  [[nodiscard]] std::size_t columns() const { return columns_.size(); }
  [[nodiscard]] const Encoded& operator[](std::size_t column) const { return columns_[column]; }
  [[nodiscard]] std::size_t rows() const { return weights_.size(); }
  [[nodiscard]] const float* weights() const { return weights_.data(); }
  [[nodiscard]] double total() const { return total_; }

  [[nodiscard]] Feature first(std::size_t column) const { return first_[column]; }
  [[nodiscard]] std::size_t owner(Feature feature) const { return owner_[feature]; }
  [[nodiscard]] const float* values(Feature feature) const {
    return columns_[owner(feature)].features[feature - first(owner(feature))].data();
  }
  /// With every feature.
  [[nodiscard]] const double* correlations(Feature feature) const { return &gram_(feature, 0); }

  [[nodiscard]] double inflation(std::size_t a, std::size_t b) const { return inflation_(a, b); }
  /// The Occam factor of so many coefficients of one column on another, as a loss in nats.
  [[nodiscard]] double occam(double of_parent = 1, double of_child = 1) const;
  /// Minus the log prior odds of an edge. They fall with the columns, so that graphs stay sparse.
  [[nodiscard]] double edge_cost() const { return edge_cost_; }
  /// Of an edge, with the coefficients of the parent's own features.
  [[nodiscard]] double entry_cost(std::size_t a, std::size_t b) const { return entry_costs_(a, b); }

  /// Makes a column's second scale its level.
  void swap_scales(std::size_t column);
  void limit_jacobian(std::size_t column, double most) {
    columns_[column].log_jacobian = std::min(columns_[column].log_jacobian, most);
  }
  /// Copies a column's features from one row to another. The correlations stay as they are.
  void copy_row(std::size_t column, std::size_t from, std::size_t to);

 private:
  void correlate();

  Buffer<float> weights_;
  double total_ = 0;
  std::vector<Encoded> columns_;
  std::vector<Feature> first_;
  Columns owner_;
  ByPair<double> gram_;
  const ByPair<float>& inflation_;
  double edge_cost_;
  ByPair<double> entry_costs_;
};

}  // namespace bnpci::detail
