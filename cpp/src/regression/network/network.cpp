#include "regression/network/network.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <utility>

#include "regression/tuning.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t batch_rows = 32;
/// Rows, or inputs, whose sums stay in registers together.
constexpr std::size_t in_step = 4;

/// The shares of their last values that running means keep at each step.
constexpr float short_memory = 0.9F;
constexpr float long_memory = 0.99F;

/// Replaces positive values by `guess` less half their bits, which halves and negates the exponent.
/// Unlike a processor's own estimate of the inverse root, it is the same everywhere.
BNPCI_INLINE void guess_inverse_roots(f32x8& values, std::uint32_t guess) {
#if BNPCI_VECTOR_TYPES
  using Bits = std::uint32_t __attribute__((vector_size(32)));
  Bits bits;
  std::memcpy(&bits, &values, sizeof bits);
  bits = guess - (bits >> 1U);
  std::memcpy(&values, &bits, sizeof bits);
#else
  for (std::size_t k = 0; k < 8; ++k)
    values[k] = bit_cast<float>(guess - (bit_cast<std::uint32_t>(values[k]) >> 1U));
#endif
}

/// To a relative 7e-4, by one step of Newton's method with Kadlec's (2010) constants.
BNPCI_INLINE void take_inverse_roots(f32x8& values) {
  f32x8 roots = values;
  guess_inverse_roots(roots, 0x5F1FFFF9U);
  values = roots * 0.703952253F * (2.38924456F - values * roots * roots);
}

/// Within each half, `a` becomes the sums of its neighbouring lanes and then those of `b`.
BNPCI_INLINE void add_pairs(f32x8& a, const f32x8& b) {
  a = f32x8{a[0], a[2], b[0], b[2], a[4], a[6], b[4], b[6]} +
      f32x8{a[1], a[3], b[1], b[3], a[5], a[7], b[5], b[7]};
}

/// Rounds to 0 what would otherwise decay into subnormal numbers, which are slow.
BNPCI_INLINE void flush(f32x8& values) { values = (values + 1e-6F) - 1e-6F; }

/// `sum` and `squares` are decaying sums of the gradient and of its square.
BNPCI_INLINE void adam_step(const f32x8& gradient, float rate, f32x8& sum, f32x8& squares,
                            f32x8& weights) {
  sum = sum * short_memory + gradient;
  squares = squares * long_memory + (gradient * gradient + 1e-4F);
  f32x8 scale = squares;
  guess_inverse_roots(scale, 0x5F37642FU);  // within 3.5% (Lomont, 2003), which is near enough
  weights = weights - sum * rate * scale;
  flush(sum);
  flush(weights);
}

}  // namespace

/// The upper half of Knuth's linear congruential generator for MMIX.
std::uint64_t RandomStream::next() {
  state_ = state_ * 6364136223846793005U + 1442695040888963407U;
  return state_ >> 32U;
}

float RandomStream::centred() {
  return static_cast<float>((static_cast<double>(next() >> 8U) * 0x1p-23 - 1) * std::sqrt(3.0));
}

std::size_t RandomStream::below(std::size_t limit) {
  const std::uint64_t fraction = next();
  return fraction * (limit >> 32U) + (fraction * (limit & 0xFFFFFFFFU) >> 32U);
}

void RandomStream::shuffle(Buffer<std::uint32_t>& items) {
  for (std::size_t i = 0; i < items.size(); ++i)
    std::swap(items[i], items[i + below(items.size() - i)]);
}

/// Some rows, and what `forward` finds for them.
struct Network::Batch {
  std::array<const float*, batch_rows> rows;
  std::array<Layer, batch_rows> outputs;
  std::array<Layer, batch_rows> slopes;
  std::array<float, batch_rows> predictions;
};

BNPCI_INLINE void Network::forward(Batch& batch) const {
  const Layer* const weights = weights_.data();
  const Layer* const out = &weights_.back();
  for (std::size_t first = 0; first < batch_rows; first += in_step) {
    const float* const* rows = &batch.rows[first];
    std::array<Layer, in_step> sums;  // NOLINT(*-member-init): filled here
    BNPCI_UNROLL
    for (Layer& sum : sums) sum.set(out[-1]);
    for (std::size_t j = 0; j < numeric_; ++j) {
      BNPCI_UNROLL
      for (std::size_t k = 0; k < in_step; ++k) sums[k].add(weights[j], rows[k][j]);
    }
    for (std::size_t j = numeric_; j < numeric_ + categorical_; ++j) {
      BNPCI_UNROLL
      for (std::size_t k = 0; k < in_step; ++k)
        sums[k].add(weights[numeric_ + static_cast<unsigned>(static_cast<int>(rows[k][j]))], 1);
    }
    BNPCI_UNROLL
    for (std::size_t k = 0; k < in_step; ++k) {
      // A step is s / sqrt(1 + s^2), and a corner sqrt(1 + s^2) - 1.
      const Layer& sum = sums[k];
      const f32x8 square = sum.corners * sum.corners + 1.0F;
      Layer damping{sum.steps * sum.steps + 1.0F, square};
      take_inverse_roots(damping.steps);
      take_inverse_roots(damping.corners);
      const Layer output{sum.steps * damping.steps, square * damping.corners - 1.0F};
      batch.outputs[first + k].set(output);
      batch.slopes[first + k].set(
          {damping.steps * damping.steps * damping.steps, sum.corners * damping.corners});
      sums[k].steps = output.steps * out->steps + output.corners * out->corners;
    }
    add_pairs(sums[0].steps, sums[1].steps);
    add_pairs(sums[2].steps, sums[3].steps);
    add_pairs(sums[0].steps, sums[2].steps);
    const f32x8& halves = sums[0].steps;
    for (std::size_t k = 0; k < in_step; ++k)
      batch.predictions[first + k] = halves[k] + halves[4 + k];
  }
}

/// Seeks the posterior mode, under normal priors on the weights and normal noise of unknown size.
class Network::Trainer {
 public:
  Trainer(Network& network, std::size_t rows)
      : network_(network),
        gradients_(network.weights_.size()),
        sums_(gradients_.size()),
        squares_(gradients_.size()),
        precision_(
            static_cast<float>(tuning::network_precision * batch_rows / static_cast<double>(rows))),
        input_precision_(precision_ * std::max(1.0F, static_cast<float>(network.numeric_) /
                                                         tuning::network_axes)) {}

  BNPCI_INLINE void step(Batch& batch, float rate) {
    network_.forward(batch);
    find_gradients(batch);
    unwarmed_ *= long_memory;
    rate *= (1 - short_memory) * std::sqrt((1 - unwarmed_) / (1 - long_memory));
    for (std::size_t j = 0; j < gradients_.size(); ++j) {
      Layer& weights = network_.weights_[j];
      Layer gradient{gradients_[j].steps, gradients_[j].corners};
      gradient.add(weights, j + 2 < gradients_.size() ? input_precision_ : precision_);
      adam_step(gradient.steps, rate, sums_[j].steps, squares_[j].steps, weights.steps);
      adam_step(gradient.corners, rate, sums_[j].corners, squares_[j].corners, weights.corners);
      gradients_[j].set({f32x8{}, f32x8{}});
    }
  }

 private:
  BNPCI_INLINE void find_gradients(Batch& batch) {
    const std::size_t numeric = network_.numeric_;
    const std::size_t response = numeric + network_.categorical_;
    const Layer out{network_.weights_.back().steps, network_.weights_.back().corners};
    const float trust = 1 / noise_;
    Layer to_offsets{};
    Layer to_out{};
    float squares = 0;
    for (std::size_t r = 0; r < batch_rows; ++r) {
      const float miss = batch.predictions[r] - batch.rows[r][response];
      const float error = miss * trust;
      squares += miss * miss;
      Layer& slope = batch.slopes[r];
      slope.set({slope.steps * out.steps * error, slope.corners * out.corners * error});
      to_offsets.add(slope, 1);
      to_out.add(batch.outputs[r], error);
    }
    noise_ += (1 - short_memory) * (squares / batch_rows + 1e-6F - noise_);
    gradients_[gradients_.size() - 2].set(to_offsets);
    gradients_.back().set(to_out);

    std::size_t j = 0;
    for (; j + in_step <= numeric; j += in_step) sum_over_rows<in_step>(batch, j);
    for (; j + 2 <= numeric; j += 2) sum_over_rows<2>(batch, j);
    for (; j < numeric; ++j) sum_over_rows<1>(batch, j);
    for (Layer* const by_category = &gradients_[numeric]; j < response; ++j) {
      for (std::size_t r = 0; r < batch_rows; ++r)
        by_category[static_cast<int>(batch.rows[r][j])].add(batch.slopes[r], 1);
    }
  }

  /// The gradients of `Count` numeric inputs from `first` on.
  template <std::size_t Count>
  BNPCI_INLINE void sum_over_rows(const Batch& batch, std::size_t first) {
    std::array<Layer, Count> sums{};
    BNPCI_ROLLED
    for (std::size_t r = 0; r < batch_rows; ++r) {
      BNPCI_UNROLL
      for (std::size_t k = 0; k < Count; ++k)
        sums[k].add(batch.slopes[r], batch.rows[r][first + k]);
    }
    BNPCI_UNROLL
    for (std::size_t k = 0; k < Count; ++k) gradients_[first + k].set(sums[k]);
  }

  Network& network_;
  std::vector<Layer> gradients_;
  std::vector<Layer> sums_;
  std::vector<Layer> squares_;
  float precision_;  // one batch's share of the prior
  float input_precision_;
  float noise_ = 1;     // running mean of the squared error
  float unwarmed_ = 1;  // the weight that `squares_` still gives its start at 0
};

Network::Network(const Examples& examples, Buffer<std::uint32_t> rows, RandomStream draws)
    : numeric_(examples.numeric),
      categorical_(examples.categorical),
      weights_(examples.numeric + examples.categories + 2) {
  // Each unit starts with a sum of variance about 1, and next to no say in the prediction.
  const auto draw = [&](Layer& layer, float size) {
    for (std::size_t u = 0; u < units / 2; ++u) {
      layer.steps[u] = size * draws.centred();
      layer.corners[u] = size * draws.centred();
    }
  };
  for (std::size_t j = 0; j < numeric_; ++j)
    draw(weights_[j], 1 / std::sqrt(static_cast<float>(numeric_)));
  draw(weights_[weights_.size() - 2], 1);
  draw(weights_.back(), 1.0F / units);

  const double root = std::cbrt(static_cast<double>(rows.size()));
  const double steps = std::round(
      std::max(tuning::network_visits * root * root / batch_rows, tuning::min_network_steps));
  const double first_rate = tuning::network_rate / std::sqrt(steps);
  Trainer trainer(*this, rows.size());
  for (double step = 0; step < steps;) {
    if (rows.size() >= tile_rows) check_cancelled();
    draws.shuffle(rows);
    vectorised([&] {
      Batch batch;  // NOLINT(*-member-init): filled for each step
      for (std::size_t at = 0; at + batch_rows <= rows.size() && step < steps; at += batch_rows) {
        for (std::size_t r = 0; r < batch_rows; ++r) batch.rows[r] = examples.row(rows[at + r]);
        trainer.step(batch, static_cast<float>(first_rate * (1 - step++ / steps)));
      }
    });
  }
}

void Network::predict(const Examples& examples, std::size_t first, std::size_t count,
                      float* predictions) const {
  vectorised([&] {
    Batch batch;  // NOLINT(*-member-init): filled for each step
    for (std::size_t done = 0; done < count; done += batch_rows) {
      const std::size_t size = std::min(batch_rows, count - done);
      for (std::size_t r = 0; r < batch_rows; ++r)
        batch.rows[r] = examples.row(first + done + std::min(r, size - 1));
      forward(batch);
      for (std::size_t r = 0; r < size; ++r) predictions[done + r] = batch.predictions[r];
    }
  });
}

}  // namespace bnpci::detail
