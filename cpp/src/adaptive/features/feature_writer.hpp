#pragma once

#include <cstddef>
#include <vector>

#include "adaptive/features/features.hpp"
#include "data/counts.hpp"
#include "runtime/buffer.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// Gathers features one at a time. Until the end each lies in runs of its own within the blocks,
/// so that storing one does not read and write its three neighbours.
class FeatureWriter {
 public:
  FeatureWriter(Features& features, const Counts& counts)
      : features_(features), counts_(counts), n_(counts.rows()) {}

  /// Makes room for `more` features, which are 0 unless set.
  void grow(std::size_t more);
  /// Stores values of mean 0, times `scale`. Threads may set different features.
  void set(std::size_t feature, const Buffer<double>& values, double scale = 1);
  [[nodiscard]] Buffer<double> get(std::size_t feature);
  /// A feature's values from `row` on, up to the next multiple of `tile_rows`.
  [[nodiscard]] float* run(std::size_t feature, std::size_t row);

  void finish();
  /// As `finish`, for up to eight features. It removes from each its projection on the earlier
  /// ones, and drops those of which next to nothing is left.
  void finish_uncorrelated();

 private:
  void measure_jumps();
  void interleave(std::size_t begin, std::size_t size);

  Features& features_;
  Counts counts_;
  std::size_t n_;
  std::vector<char> is_set_;  // by lane; bits would not be thread safe
};

}  // namespace bnpci::detail
