// The rows that a network learns from, in an order that looks random but depends on their values
// alone. Equal rows are one example with their total weight, so counts give the answer of the
// expanded table.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "math/tile.hpp"
#include "regression/design.hpp"
#include "regression/network/layers.hpp"

namespace bnpci::detail {

/// Training would magnify a value's last bits, which vary with the order of the rows. This leaves
/// 16 after the point, for values within 64 of 0.
inline float rounded_for_training(float value) { return (value + 192) - 192; }

/// A column that is to be fitted, by row. Its values are standardised, or else 0 and 1.
struct Target {
  Buffer<float> response;
  Buffer<float> additive;  ///< its additive fit, on the scale of a standardised response
  Buffer<float> within;    ///< the variance within its tie; empty if there are none
};

class Examples {
 public:
  /// The target's values must be `rounded_for_training`.
  Examples(const Target& target, const Design& design);

  [[nodiscard]] std::size_t size() const { return size_; }
  /// The observations that they stand for. The examples' own weights have a mean of 1.
  [[nodiscard]] double observations() const { return observations_; }
  /// A digest of the first, as a seed.
  [[nodiscard]] std::uint64_t digest() const { return digest_; }
  [[nodiscard]] std::size_t numbers() const { return 2 + numbers_.size(); }
  [[nodiscard]] std::size_t labels() const { return labelled_.size(); }
  /// The rows of input weights: the numbers, some padding, and the categories.
  [[nodiscard]] std::size_t input_rows() const { return input_rows_; }

  [[nodiscard]] std::size_t batches() const { return (size_ + batch_rows - 1) / batch_rows; }
  [[nodiscard]] MiniBatch batch(std::size_t number) const;

  /// Calls visit(batch, first row, rows) for the table's own rows. Threads share the work.
  template <class Visit>
  void for_all_rows(const Visit& visit) const {
    for_each_tile(columns(), target_.response.size(), [&](Tile& tile, auto begin, auto size) {
      encode(tile, size, [=](std::size_t i) { return begin + i; });
      for (std::size_t i = 0; i < size; i += batch_rows)
        visit(batch_at(tile[0] + i), begin + i, std::min(batch_rows, size - i));
    });
  }

 private:
  /// A tile's columns. The numbers follow the labels.
  enum : std::size_t { response_column, within_column, weight_column, first_label };

  struct Example {
    std::uint32_t row;
    double weight;
  };

  Buffer<std::uint64_t> digest_rows(const Design& design);
  void store(const Buffer<Example>& examples);
  [[nodiscard]] std::size_t first_number() const { return first_label + labels(); }
  [[nodiscard]] std::size_t columns() const { return first_number() + padded_columns(numbers()); }
  [[nodiscard]] MiniBatch batch_at(const float* tile) const;
  static Buffer<Example> merged(const Buffer<std::uint64_t>& digests, const Counts& counts);
  static void thin(Buffer<Example>& examples, const Buffer<std::uint64_t>& digests);

  template <class RowAt>
  void encode(Tile& tile, std::size_t size, const RowAt& row_at) const {
    const auto gather = [&](std::size_t column, const float* values) {
      tile.set(column, size, [=](std::size_t i) { return values[row_at(i)]; });
    };
    gather(response_column, target_.response.data());
    if (!target_.within.empty()) gather(within_column, target_.within.data());
    for (std::size_t c = 0; c < labels(); ++c) {
      tile.set(first_label + c, size,
               [=, input = input_of_[c].data(), label = labelled_[c]->label.data()](std::size_t i) {
                 return input[label[row_at(i)]];
               });
    }
    std::fill_n(tile[first_number()], size, 1.0F);
    gather(first_number() + 1, target_.additive.data());
    for (std::size_t k = 0; k < numbers_.size(); ++k) gather(first_number() + 2 + k, numbers_[k]);
    draw_in_tails(tile, size);
  }
  void draw_in_tails(Tile& tile, std::size_t size) const;

  const Target& target_;
  const std::vector<const float*>& numbers_;  // those of the linear term
  std::vector<const Groups*> labelled_;
  std::vector<std::vector<float>> input_of_;  // by column and label: its row of input weights
  std::size_t input_rows_;
  std::size_t size_ = 0;
  double observations_ = 0;
  std::uint64_t digest_ = 0;
  std::vector<Tile> tiles_;
};

}  // namespace bnpci::detail
