// The kernels of layers.cpp, for each instruction set. The lanes hold the units of a layer, or for
// the outputs sixteen rows.
// NOLINTBEGIN(*-avoid-c-arrays, *-member-init)

static_assert(layer_units == lane_count && batch_rows % lane_count == 0);

/// exp(x) as (1 + t + t^2 / 2)^64 for t = x / 64. It is smooth, and within 4% up to its limits.
BNPCI_INLINE Lanes rough_exp(const Lanes& x) {
  const Lanes t = clamp(x, -16, 16) * (1.0F / 64);
  Lanes power = 1 + t * (1 + 0.5F * t);
  BNPCI_UNROLL
  for (int squarings = 0; squarings < 6; ++squarings) power = power * power;
  return power;
}

/// weights . (r, b) for sixteen rows, from `first` on.
BNPCI_INLINE Lanes output(const Activations& found, std::size_t first, const float* weights) {
  Lanes terms[lane_count];
  BNPCI_UNROLL
  for (std::size_t r = 0; r < lane_count; ++r) {
    const std::size_t at = (first + r) * layer_units;
    terms[r] = Lanes::at(&found.ramps[at]) * Lanes::at(weights) +
               Lanes::at(&found.bumps[at]) * Lanes::at(weights + layer_units);
  }
  return sum_of_each(terms);
}

BNPCI_INLINE std::size_t place_of_label(const MiniBatch& batch, std::size_t column,
                                        std::size_t row) {
  const int input = static_cast<int>(batch.labels[column * Tile::stride + row]);
  return WeightPlace::inputs_to_ramps + static_cast<std::size_t>(input) * layer_units;
}

inline void forward(const NetworkShape& shape, const float* weights, const MiniBatch& batch,
                    Activations& found) {
  float* ramps = found.ramps.data();
  matrix_product(batch_rows, shape.numbers, batch.numbers, 1, Tile::stride,
                 weights + WeightPlace::inputs_to_ramps, ramps);
  for (std::size_t r = 0, labels = shape.labels; r < batch_rows; ++r) {
    Lanes sum = Lanes::at(ramps + r * layer_units);
    for (std::size_t c = 0; c < labels; ++c)
      sum += Lanes::at(weights + place_of_label(batch, c, r));
    // A ramp is flat below -1 and rises as its sum does above 1, with a parabola between.
    const Lanes slope = clamp(0.5F * sum + 0.5F, 0, 1);
    slope.write(&found.ramp_slopes[r * layer_units]);
    (slope * (sum + 1 - slope) - 0.25F).write(ramps + r * layer_units);
  }
  float* bumps = found.bumps.data();
  matrix_product(batch_rows, layer_units, ramps, layer_units, 1,
                 weights + WeightPlace::ramps_to_bumps, bumps);
  const Lanes biases = Lanes::at(weights + WeightPlace::bump_biases);
  for (std::size_t r = 0; r < batch_rows; ++r) {
    // A bump is Tukey's biweight over (-2, 2), moved to a mean of about 0.
    const Lanes t = clamp((Lanes::at(bumps + r * layer_units) + biases) * 0.5F, -1, 1);
    const Lanes inside = 1 - t * t;
    (-3 * t * inside).write(&found.bump_slopes[r * layer_units]);
    (1.5F * inside * inside - 0.9F).write(bumps + r * layer_units);
  }
  for (std::size_t r = 0; r < batch_rows; r += lane_count) {
    const Lanes level =
        shape.unit *
            (output(found, r, weights + WeightPlace::to_level) + weights[WeightPlace::level_bias]) +
        weights[WeightPlace::additive_to_level] * Lanes::at(batch.numbers + Tile::stride + r);
    if (shape.binary) {
      (1 / (1 + rough_exp(0 - level))).write(&found.level[r]);
      continue;
    }
    level.write(&found.level[r]);
    const Lanes log_spread =
        output(found, r, weights + WeightPlace::to_spread) + weights[WeightPlace::spread_bias];
    (shape.unit * shape.unit * rough_exp(2 * log_spread)).write(&found.variance[r]);
  }
}

/// The loss's slope in each row's v . (r, b) and w . (r, b).
struct alignas(64) OutputSlopes {
  float level[batch_rows];
  float spread[batch_rows];
};

/// It also writes the gradient of v0, k and w0.
BNPCI_INLINE void find_output_slopes(const NetworkShape& shape, const MiniBatch& batch,
                                     const Activations& found, OutputSlopes& slopes,
                                     float* gradient) {
  constexpr float freedom = tuning::student_freedom;
  Lanes totals[lane_count];
  BNPCI_UNROLL
  for (Lanes& total : totals) total = Lanes::all(0);
  for (std::size_t r = 0; r < batch_rows; r += lane_count) {
    const Lanes weight = Lanes::at(batch.weight + r) * (1.0F / batch_rows);
    const Lanes error = Lanes::at(&found.level[r]) - Lanes::at(batch.response + r);
    Lanes of_level = weight * error;
    Lanes of_spread = Lanes::all(0);
    if (!shape.binary) {
      const Lanes within = Lanes::at(batch.within + r);
      const Lanes square = error * error + within;
      const Lanes fitted = Lanes::at(&found.variance[r]);
      const Lanes variance = fitted + (shape.floor + within);
      const Lanes precision = (freedom + 1) / (freedom * variance + square);
      of_level = of_level * precision;
      of_spread = weight * (1 - precision * square) * (fitted / variance);
    }
    (shape.unit * of_level).write(slopes.level + r);
    of_spread.write(slopes.spread + r);
    totals[0] += shape.unit * of_level;
    totals[1] += of_level * Lanes::at(batch.numbers + Tile::stride + r);
    totals[2] += of_spread;
  }
  sum_of_each(totals).write(gradient + WeightPlace::level_bias);
}

/// For the layer whose weights are at `offset` in v and w: writes their gradient, and replaces the
/// layer's activations by the loss's slope in them through the two outputs.
BNPCI_INLINE void back_from_outputs(const OutputSlopes& slopes, const float* weights,
                                    std::size_t offset, float* layer, float* gradient) {
  const Lanes to_level = Lanes::at(weights + WeightPlace::to_level + offset);
  const Lanes to_spread = Lanes::at(weights + WeightPlace::to_spread + offset);
  Lanes of_level = Lanes::all(0);
  Lanes of_spread = Lanes::all(0);
  for (std::size_t r = 0; r < batch_rows; ++r) {
    const Lanes activation = Lanes::at(layer + r * layer_units);
    const Lanes level = Lanes::all(slopes.level[r]);
    const Lanes spread = Lanes::all(slopes.spread[r]);
    of_level += level * activation;
    of_spread += spread * activation;
    (level * to_level + spread * to_spread).write(layer + r * layer_units);
  }
  of_level.write(gradient + WeightPlace::to_level + offset);
  of_spread.write(gradient + WeightPlace::to_spread + offset);
}

inline void backward(const NetworkShape& shape, const float* weights, const MiniBatch& batch,
                     Activations& found, float* gradient) {
  OutputSlopes slopes;
  find_output_slopes(shape, batch, found, slopes, gradient);

  // Each layer's array comes to hold the loss's slope in the sums that enter its units.
  float* bumps = found.bumps.data();
  back_from_outputs(slopes, weights, layer_units, bumps, gradient);
  Lanes of_biases = Lanes::all(0);
  for (std::size_t at = 0; at < batch_rows * layer_units; at += layer_units) {
    const Lanes slope = Lanes::at(bumps + at) * Lanes::at(&found.bump_slopes[at]);
    slope.write(bumps + at);
    of_biases += slope;
  }
  of_biases.write(gradient + WeightPlace::bump_biases);
  float* ramps = found.ramps.data();
  matrix_product(layer_units, batch_rows, ramps, 1, layer_units, bumps,
                 gradient + WeightPlace::ramps_to_bumps);

  back_from_outputs(slopes, weights, 0, ramps, gradient);
  alignas(64) float bumps_to_ramps[layer_units * layer_units];
  transpose(weights + WeightPlace::ramps_to_bumps, bumps_to_ramps);
  float* through_bumps = found.bump_slopes.data();
  matrix_product(batch_rows, layer_units, bumps, layer_units, 1, bumps_to_ramps, through_bumps);
  const std::size_t numbers = padded_columns(shape.numbers);
  for (std::size_t at = WeightPlace::inputs_to_ramps + numbers * layer_units; at < shape.weights;
       at += layer_units)
    Lanes::all(0).write(gradient + at);
  for (std::size_t r = 0, labels = shape.labels; r < batch_rows; ++r) {
    const std::size_t at = r * layer_units;
    const Lanes slope =
        (Lanes::at(ramps + at) + Lanes::at(through_bumps + at)) * Lanes::at(&found.ramp_slopes[at]);
    slope.write(ramps + at);
    for (std::size_t c = 0; c < labels; ++c) {
      float* of_category = gradient + place_of_label(batch, c, r);
      (Lanes::at(of_category) + slope).write(of_category);
    }
  }
  matrix_product(numbers, batch_rows, batch.numbers, Tile::stride, 1, ramps,
                 gradient + WeightPlace::inputs_to_ramps);
}

inline void descend(Adam state, std::size_t weights, float step) {
  // Weights that the prior takes to 0 would become subnormal, and those are slow.
  constexpr float least_slope = 1e-9F;
  constexpr float least_square = 1e-6F;
  for (std::size_t i = 0; i < weights; i += lane_count) {
    const Lanes weight = Lanes::at(state.weights + i);
    const Lanes slope =
        Lanes::at(state.gradient + i) + Lanes::at(state.precision + i) * weight + least_slope;
    const Lanes slopes = tuning::slope_memory * Lanes::at(state.slopes + i) + slope;
    const Lanes squares =
        tuning::square_memory * Lanes::at(state.squares + i) + (slope * slope + least_square);
    slopes.write(state.slopes + i);
    squares.write(state.squares + i);
    (weight - step * Lanes::at(state.pace + i) * slopes * rough_inverse_root(squares))
        .write(state.weights + i);
  }
}

// NOLINTEND(*-avoid-c-arrays, *-member-init)
