// What is kept of a column once it is adjusted for Z.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "adaptive/features/indicators.hpp"
#include "adaptive/features/own_scale.hpp"
#include "adaptive/tuning.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// Features are stored four to a block, so that a row's fit one vector register.
inline constexpr std::size_t block_width = 4;

inline constexpr std::size_t max_channels = 8;

struct Features {
  /// All of a categorical column's features, or the smoothest `most` of a numeric one's.
  [[nodiscard]] std::size_t used(std::size_t most) const {
    return categorical() ? count : std::min(count, most);
  }
  /// Each feature of a numeric column is a channel. Those of a categorical one make one together.
  [[nodiscard]] std::size_t channels() const { return categorical() ? 1 : count; }
  [[nodiscard]] bool categorical() const { return !outside.empty(); }
  /// How many features are of the smoothest kind: all of a categorical column's, or one block.
  [[nodiscard]] std::size_t coarse() const { return used(block_width); }
  [[nodiscard]] std::size_t block_count() const { return (count + block_width - 1) / block_width; }
  [[nodiscard]] std::size_t coarse_blocks() const { return categorical() ? block_count() : 1; }
  [[nodiscard]] bool sparse() const { return !indicators.steps.empty(); }
  /// Takes on the worst of the fits that made the features, or of other features.
  template <class Source>
  void account_for(const Source& fit) {
    parameters = std::max(parameters, fit.parameters);
    absorbed = std::max(absorbed, fit.absorbed);
    roughness = std::max(roughness, fit.roughness);
    unseen = std::max(unseen, fit.unseen);
    relevance.resize(fit.relevance.size());
    for (std::size_t a = 0; a < relevance.size(); ++a) relevance[a] += fit.relevance[a];
  }
  /// Those of one feature, `block_width` apart, unless they are sparse.
  [[nodiscard]] const float* values(std::size_t feature) const {
    return &blocks[feature / block_width][feature % block_width];
  }
  [[nodiscard]] float at(std::size_t row, std::size_t feature) const {
    if (sparse()) return static_cast<float>(indicators.at(row, feature));
    return blocks[feature / block_width][row * block_width + feature % block_width];
  }

  /// 0 if Z leaves nothing to explain.
  std::size_t count = 0;
  /// Each holds `block_width` values a row; the last is padded with zeros. The scale is the
  /// one on which an untied column, or a balanced category, has variance 1 if Z has no effect.
  /// Rows that carry less information have smaller values.
  std::vector<Buffer<float>> blocks;
  /// In place of blocks, for many categories.
  Indicators indicators;
  /// For a categorical column, the share of rows outside each feature's category, which
  /// is its degrees of freedom. Whitened levels have those too. Otherwise
  /// empty, and the features are uncorrelated and come smoothest first.
  std::vector<double> outside;
  /// For a categorical column, what turns each feature into that of a two-valued column.
  std::vector<double> to_binary_scale;
  /// Each feature's third moment over its second: for a rare event, the size of one.
  std::vector<double> jump;

  /// The residual's quantile. Empty for a categorical or two-valued column.
  Buffer<std::uint16_t> quantile;
  /// The fitted level, as one more axis for the Z tree. Empty if it would add nothing.
  Buffer<std::uint32_t> level_code;

  /// Empty unless a contrast is wanted and the column can have one.
  OwnScale own_scale;

  /// By coarse channel; see `row_correlations_of`. Empty for independent rows.
  std::vector<std::vector<double>> row_correlations;

  /// The chance that two rows are tied. For categories it is at least that of two values, since
  /// their table's likelihood is bounded in the same way.
  double tie_chance = 0.5;
  /// The share of the column's variance that Z leaves; of categories, the largest.
  double unexplained = 1;
  /// The most splits of Z that the evidence may make.
  int tree_depth = tuning::max_tree_depth;

  /// As in `Fit`.
  double parameters = 0;
  double absorbed = 0;
  double roughness = 0;
  double unseen = 0;
  std::vector<double> relevance;
};

}  // namespace bnpci::detail
