// Quick looks at every column, in time and memory that grow only with their number.
#pragma once

#include <cstddef>
#include <vector>

#include "search/score/encoding.hpp"

namespace bnpci::detail {

/// What a fit leaves of each of the target's levels or contrasts.
using Unexplained = std::vector<Buffer<float>>;

class Screen {
 public:
  /// The table must have been made for a target, and must outlive this.
  explicit Screen(const CanonicalTable& table);

  /// Those of the columns that go most with what is left, or with its size (Fan and Lv, 2008).
  /// Their products with each of the `partners` count too.
  [[nodiscard]] Columns most_promising(const Unexplained& left, Columns among, std::size_t most,
                                       const Columns& partners = {}) const;
  /// The pairs whose product goes most with what is left. Such columns may say nothing alone.
  [[nodiscard]] std::vector<Arrow> best_pairs(const Unexplained& left, const Columns& among,
                                              std::size_t most) const;
  /// The share of a column's ranks or categories that another's explain.
  [[nodiscard]] double likeness(std::size_t column, std::size_t other) const;
  /// How far another column fixes a discrete one's class, by cuts or in any other way. It is 1 less
  /// the changes of class in that column's order, over those in a random order.
  [[nodiscard]] double predictability(std::size_t column, std::size_t other) const;

  /// Its contrasts, or the first wave of its ranks, which no outlier can sway.
  [[nodiscard]] std::vector<const float*> bounded_features(std::size_t column) const;
  [[nodiscard]] bool is_continuous(std::size_t column) const {
    return columns_[column].kind == EncodedColumn::Kind::continuous;
  }
  [[nodiscard]] std::size_t rows() const { return weights_.size(); }

 private:
  /// Half the squared t statistic of a feature, with `weighted` the weights times a response.
  [[nodiscard]] double gain(const float* feature, const Buffer<float>& weighted) const;
  /// What is left, its size and its products with the partners: standardised, times the weights.
  [[nodiscard]] Unexplained responses(const Unexplained& left, const Columns& partners) const;

  const CanonicalTable& table_;
  Buffer<float> weights_;
  double total_;
  std::vector<EncodedColumn> columns_;
};

}  // namespace bnpci::detail
