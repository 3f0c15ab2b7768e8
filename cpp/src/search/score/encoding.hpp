// One column as the search sees it: as features, and if it is discrete as classes too.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "search/canonical_table.hpp"

namespace bnpci::detail {

/// What a level of a column with ties leaves open.
struct Ties {
  Buffer<float> half_width;  ///< by row; empty if there are none
  double variance = 0;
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
  /// The raw scale and normal scores, unless those are nearly the same.
  std::vector<Ties> scales;
  std::size_t raw = 0;  ///< which of them is the raw one
  /// The mean log slope from the first scale to the second.
  double log_jacobian = 0;
  /// Of a discrete column. Rows with no value are in none of the classes.
  Buffer<std::uint16_t> label;
  std::vector<double> class_rows;
};

/// `weights` are by row.
std::vector<EncodedColumn> encode(const Rows& rows, const Buffer<float>& weights);

}  // namespace bnpci::detail
