// One column as the search sees it: as features, and if it is discrete as classes too.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "search/canonical_table.hpp"

namespace bnpci::detail {

/// An increasing function of an ordered column, on which effects may add up.
struct Scale {
  /// By row, of the interval that a tied value stands for. It is empty if there are no ties.
  Buffer<float> half_width;
  double variance = 0;  ///< within those intervals
  /// The mean log slope from this scale to normal scores: how far its margin is from normal.
  double log_jacobian = 0;
};

struct EncodedColumn {
  enum class Kind {
    inert,  ///< constant, or names of which most occur once or twice
    continuous,
    ordinal,
    nominal,  ///< two values count as categories
  };

  [[nodiscard]] bool nominal() const { return kind == Kind::nominal; }
  [[nodiscard]] std::size_t classes() const { return class_rows.size(); }
  /// The features that stand for the column itself, and the parameters that an effect of it takes.
  [[nodiscard]] std::size_t own() const { return nominal() ? features.size() : 1; }
  [[nodiscard]] double freedom() const {
    return nominal() ? static_cast<double>(classes() - 1) : 1;
  }
  /// Minus the log likelihood of the classes at their own shares.
  [[nodiscard]] double information() const;

  Kind kind = Kind::inert;
  /// Of mean 0 and variance 1, and 0 where the value is missing. Categories have uncorrelated
  /// contrasts. Others have their level on each scale, then ever faster waves of their ranks.
  std::vector<Buffer<float>> features;
  /// The raw scale; normal scores, unless those are nearly the same; and for a positive, skewed
  /// column its logarithm, unless that is nearly normal.
  std::vector<Scale> scales;
  std::size_t raw = 0;  ///< which of them is the raw one
  /// Of a discrete column. Rows with no value are in none of the classes.
  Buffer<std::uint16_t> label;
  std::vector<double> class_rows;
};

/// `weights` are by row.
std::vector<EncodedColumn> encode(const Rows& rows, const Buffer<float>& weights);

}  // namespace bnpci::detail
