// Every column's features, their correlations, and what each parameter costs.
#pragma once

#include <utility>
#include <vector>

#include "search/score/encoding.hpp"
#include "search/score/fit.hpp"

namespace bnpci::detail {

class Basis {
 public:
  /// `design_effect` multiplies each pair's costs, and `log_odds` favours edges. `log_prior_odds`
  /// is that of `ColumnRoles`.
  Basis(const Rows& rows, ByPair<float> design_effect, double log_odds,
        ByPair<float> log_prior_odds = ByPair<float>());

  [[nodiscard]] std::size_t columns() const { return columns_.size(); }
  [[nodiscard]] const EncodedColumn& operator[](std::size_t column) const {
    return columns_[column];
  }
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

  [[nodiscard]] double design_effect(std::size_t a, std::size_t b) const {
    return design_effect_(a, b);
  }
  /// Minus the log Occam factor of k = of_parent × of_child coefficients on n rows: about (k / 2)
  /// (1 + log(1 + v n / k)), for the prior variance v of one.
  [[nodiscard]] double occam_penalty(double of_parent = 1, double of_child = 1) const;
  /// Minus the log prior odds of an edge. By default they fall with the columns, so that graphs
  /// stay sparse.
  [[nodiscard]] double edge_cost(std::size_t a, std::size_t b) const {
    return log_prior_odds_.size() == 0 ? edge_cost_ : -log_prior_odds_(a, b) - log_odds_;
  }
  /// Of an edge, with the coefficients of the parent's own features.
  [[nodiscard]] double entry_cost(std::size_t a, std::size_t b) const { return entry_costs_(a, b); }

  /// Multiplies a pair's design effect.
  void inflate(std::size_t a, std::size_t b, double factor);
  /// Swaps one of a column's scales with its first, which is the one that least squares fits.
  void lead_with(std::size_t column, std::size_t scale);
  void raise_jacobian(std::size_t column, std::size_t scale, double least) {
    double& log_jacobian = columns_[column].scales[scale].log_jacobian;
    log_jacobian = std::max(log_jacobian, least);
  }
  /// Copies a column's features from one row to another. The correlations stay as they are.
  void copy_row(std::size_t column, std::size_t from, std::size_t to);

 private:
  void correlate();

  Buffer<float> weights_;
  double total_ = 0;
  std::vector<EncodedColumn> columns_;
  std::vector<Feature> first_;
  Columns owner_;
  ByPair<double> gram_;
  ByPair<float> design_effect_;
  ByPair<float> log_prior_odds_;
  double log_odds_;
  double edge_cost_;
  ByPair<double> entry_costs_;
};

}  // namespace bnpci::detail
