// The network's arithmetic, on one batch of rows.
//
//   inputs   x = (1, the additive fit, Z's numbers, Z's indicators)
//   ramps    r = ramp(A x)
//   bumps    b = bump(B r + c)
//   level    m = u (v . (r, b) + v0) + k x1
//   spread   s = u exp(w . (r, b) + w0)
//
// A measured response is Student's about m, with a scale of s. One of two values is 1 with log odds
// m. `tests/naive_network.py` is a plain copy.
#pragma once

#include <array>
#include <cstddef>

namespace bnpci::detail {

/// In each of the two layers: one vector's worth. Larger networks only overfit.
inline constexpr std::size_t layer_units = 16;
inline constexpr std::size_t batch_rows = 32;

/// Where each kind of weight starts, in an array whose rows have `layer_units` values.
struct WeightPlace {
  static constexpr std::size_t ramps_to_bumps = 0;                        ///< B
  static constexpr std::size_t bump_biases = layer_units * layer_units;   ///< c
  static constexpr std::size_t to_level = bump_biases + layer_units;      ///< v
  static constexpr std::size_t to_spread = to_level + 2 * layer_units;    ///< w
  static constexpr std::size_t level_bias = to_spread + 2 * layer_units;  ///< v0
  static constexpr std::size_t additive_to_level = level_bias + 1;        ///< k
  static constexpr std::size_t spread_bias = level_bias + 2;              ///< w0
  /// A, with a row for each number, then padding, then a row for each category.
  static constexpr std::size_t inputs_to_ramps = level_bias + layer_units;
};

/// `batch_rows` consecutive rows of a tile's columns.
struct MiniBatch {
  const float* numbers;  ///< 1, the additive fit, and Z's numbers
  const float* labels;   ///< for each categorical column, its category's row of A
  const float* response;
  const float* within;  ///< the variance within a tie, which adds to the noise
  const float* weight;
};

struct NetworkShape {
  std::size_t numbers = 0;
  std::size_t labels = 0;
  std::size_t weights = 0;
  bool binary = false;
  float unit = 1;   ///< u
  float floor = 0;  ///< added to each row's s^2
};

struct alignas(64) Activations {
  /// By row, and then by unit.
  using Layer = std::array<float, batch_rows * layer_units>;

  Layer ramps;
  Layer ramp_slopes;
  Layer bumps;
  Layer bump_slopes;
  std::array<float, batch_rows> level;     ///< m, or the chance of a 1
  std::array<float, batch_rows> variance;  ///< s^2, unless the response has two values
};

void forward(const NetworkShape& shape, const float* weights, const MiniBatch& batch,
             Activations& found);

/// The gradient of the batch's weighted mean negative log likelihood. It spoils the activations.
void backward(const NetworkShape& shape, const float* weights, const MiniBatch& batch,
              Activations& found, float* gradient);

/// Arrays with a value for each weight.
struct Adam {
  float* weights;
  float* gradient;
  float* precision;  ///< of its normal prior, over the observations
  float* pace;       ///< its step size, over the common one
  float* slopes;     ///< a decaying sum of the posterior's slopes
  float* squares;    ///< and of their squares
};

/// One step of Adam: each weight moves by step * pace * slopes / sqrt(squares).
void descend(const Adam& state, std::size_t weights, float step);

}  // namespace bnpci::detail
