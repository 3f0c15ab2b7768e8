// How closely two columns' features can be made to agree, from the sums that the evidence took.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "adaptive/effect/estimate.hpp"
#include "adaptive/evidence/cross_sums.hpp"
#include "adaptive/evidence/dispersion.hpp"
#include "ztree/z_cells.hpp"

namespace bnpci::detail {

class CanonicalAnalysis {
 public:
  /// Both columns must have features.
  CanonicalAnalysis(const Features& x, const Features& y, const Counts& counts,
                    const Dispersion& dispersion)
      : x_(x), y_(y), counts_(counts), dispersion_(dispersion) {}

  /// The first canonical correlation of all categories, or of `most` features of a numeric column.
  /// `sums` are over all rows, by pair of blocks. With one feature each it has its sign.
  [[nodiscard]] CanonicalCorrelation whole(const std::vector<BlockSums>& sums,
                                           std::size_t most) const;

  /// In place of `Evidence` in a tree over Z. A cell scores like a log likelihood: half its rows
  /// times its best squared correlation, less chance, over the dispersion.
  [[nodiscard]] double coarse(const std::uint32_t* rows, std::size_t n) const;
  [[nodiscard]] double coarse(const Atoms& atoms, const std::uint32_t* listed, std::size_t n) const;
  template <class Cells>
  static double join(const Cells& cells) {
    double total = 0;
    for (const CellValue& cell : cells) total += cell.log_phi;
    return total;
  }
  /// The root mean square correlation of cells that score so much together.
  [[nodiscard]] CanonicalCorrelation of_cells(double score) const;

 private:
  /// Of one feature of each column.
  struct Entry {
    double correlation;
    double inflation;  ///< of its variance, over that on independent normal rows
    double unfloored;  ///< the same, but light tails may bring it below 1
  };

  [[nodiscard]] Entry entry(const BlockSums& sums, std::size_t a, std::size_t b, double rows,
                            double relative_cluster_size) const;
  template <class SumsOf>
  [[nodiscard]] double cell(const SumsOf& sums_of, double rows, double relative_cluster_size) const;

  const Features& x_;
  const Features& y_;
  const Counts& counts_;
  const Dispersion& dispersion_;
};

}  // namespace bnpci::detail
