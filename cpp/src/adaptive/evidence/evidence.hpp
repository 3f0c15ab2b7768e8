// Bayes factors for dependence between two columns' features, within some rows.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "adaptive/effect/estimate.hpp"
#include "adaptive/evidence/bayes_factor.hpp"
#include "adaptive/evidence/cross_sums.hpp"
#include "adaptive/evidence/dispersion.hpp"
#include "adaptive/evidence/small_sample.hpp"
#include "adaptive/features/features.hpp"

namespace bnpci::detail {

/// Two features, and their correlation over all rows.
struct FeaturePair {
  std::size_t x = 0;
  std::size_t y = 0;
  double correlation = 0;
};

/// What all the rows show together.
struct PooledEvidence {
  double log_bf10 = 0;
  /// The pair of features that contributes most.
  FeaturePair strongest;
  /// How many untied, independent rows would say as much as the most telling pair does.
  double informative_rows = 0;

  // For the effect.
  double log_unsplit = 0;       ///< the evidence before Z is split
  std::vector<BlockSums> sums;  ///< by pair of blocks
  CanonicalCorrelation sliced;  ///< the best of any size of slice
  std::optional<Atoms> atoms;
};

class Evidence {
 public:
  /// Both columns must have features.
  Evidence(const Features& x, const Features& y, const Counts& counts, const Dispersion& dispersion)
      : x_(x),
        y_(y),
        counts_(counts),
        dispersion_(dispersion),
        small_(x, y, counts.total(), dispersion) {}

  /// log BF10 from the smoothest features, on the listed rows.
  [[nodiscard]] double coarse(const std::uint32_t* rows, std::size_t n) const;
  /// The same on n listed atoms, which need the sums of `Features::coarse_blocks`.
  [[nodiscard]] double coarse(const Atoms& atoms, const std::uint32_t* listed, std::size_t n) const;
  /// The Bayes factor of "at least one of these cells is dependent", each with prior odds 1.
  template <class Cells>
  static double join(const Cells& cells) {
    AnyEffect any;
    for (const auto& cell : cells) {
      if (cell.rows >= 2) any.add(1, {cell.log_phi});
    }
    return any.log_factor();
  }
  /// From all features and from slices of the ranks, on all n rows.
  [[nodiscard]] PooledEvidence overall(std::size_t n) const;

 private:
  /// From up to `most` features of a numeric column, given sums_of(block of x, block of y). Calls
  /// visit(link, score, prior odds, dispersion, the smaller sum of squares) for each pair.
  template <class SumsOf, class Visit>
  [[nodiscard]] double smooth(const SumsOf& sums_of, std::size_t n, std::size_t most,
                              double relative_cluster_size, const Visit& visit) const;
  /// For waves too fast for the features: does the level of `measured` differ between dyadic slices
  /// of the rank of `cut`? A log BF10 for each size of slice. Improves `best`.
  [[nodiscard]] std::vector<double> sliced(const Features& cut, const Features& measured,
                                           std::size_t n, CanonicalCorrelation& best) const;

  const Features& x_;
  const Features& y_;
  const Counts& counts_;
  const Dispersion& dispersion_;
  SmallSample small_;
};

}  // namespace bnpci::detail
