#include "regression/network/network.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "math/scramble.hpp"
#include "regression/tuning.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t batch_rows = 16;

/// The shares of their last values that running means keep at each step.
constexpr float short_memory = 0.9F;
constexpr float long_memory = 0.99F;

/// Rounds to 0 what would otherwise decay into subnormal numbers, which are slow.
BNPCI_INLINE void flush(Octet& values) { values = (values + 1e-6F) - 1e-6F; }

/// `mean` and `square` are running means of the gradient and of its square.
BNPCI_INLINE void adam_step(const Octet& gradient, float rate, Octet& mean, Octet& square,
                            Octet& weights) {
  mean += (gradient - mean) * (1 - short_memory);
  square += (gradient * gradient + 1e-4F - square) * (1 - long_memory);
  Octet size = square;
  take_roots(size);
  weights = weights - mean * rate / size;
  flush(mean);
  flush(weights);
}

}  // namespace

std::uint64_t Draws::next() { return scramble(scramble(++state_)); }

float Draws::centred() {
  return static_cast<float>((static_cast<double>(next() >> 40U) * 0x1p-23 - 1) * std::sqrt(3.0));
}

std::size_t Draws::below(std::size_t limit) {
  const std::uint64_t fraction = next() >> 32U;
  return fraction * (limit >> 32U) + (fraction * (limit & 0xFFFFFFFFU) >> 32U);
}

void Draws::shuffle(Buffer<std::uint32_t>& items) {
  for (std::size_t i = 0; i < items.size(); ++i)
    std::swap(items[i], items[i + below(items.size() - i)]);
}

BNPCI_INLINE float Network::forward(const float* inputs, Layer& outputs, Layer& slopes) const {
  Layer sums = weights_[0];
  for (std::size_t j = 1; j < inputs_; ++j) {
    sums.steps += weights_[j].steps * inputs[j];
    sums.corners += weights_[j].corners * inputs[j];
  }
  // Square roots round alike on every machine, which tanh does not.
  Layer lengths{sums.steps * sums.steps + 1.0F, sums.corners * sums.corners + 1.0F};
  take_roots(lengths.steps);
  take_roots(lengths.corners);
  const Octet damping = 1.0F / lengths.steps;
  outputs = {sums.steps * damping, lengths.corners - 1.0F};
  slopes = {damping * damping * damping, sums.corners / lengths.corners};
  const Layer& out = weights_[inputs_];
  const Octet terms = outputs.steps * out.steps + outputs.corners * out.corners;
  return ((terms[0] + terms[4]) + (terms[1] + terms[5])) +
         ((terms[2] + terms[6]) + (terms[3] + terms[7]));
}

/// Seeks the posterior mode, under normal priors on the weights and normal noise of unknown size.
class Network::Trainer {
 public:
  Trainer(Network& network, std::size_t rows, std::size_t numeric)
      : network_(network),
        means_(network.weights_.size()),
        squares_(network.weights_.size()),
        precision_(
            static_cast<float>(tuning::network_precision * batch_rows / static_cast<double>(rows))),
        input_precision_(precision_ *
                         std::max(1.0F, static_cast<float>(numeric) / tuning::network_axes)) {}

  BNPCI_INLINE void step(const std::array<const float*, batch_rows>& batch, float rate) {
    const std::size_t inputs = network_.inputs_;
    // NOLINTBEGIN(*-member-init): filled here
    std::array<Layer, batch_rows> outputs;
    std::array<Layer, batch_rows> slopes;
    std::array<float, batch_rows> errors;
    // NOLINTEND(*-member-init)
    float squares = 0;
    for (std::size_t r = 0; r < batch_rows; ++r) {
      errors[r] = network_.forward(batch[r], outputs[r], slopes[r]) - batch[r][inputs];
      squares += errors[r] * errors[r];
    }
    for (float& error : errors) error /= noise_;
    noise_ += (1 - short_memory) * (squares / batch_rows + 1e-6F - noise_);
    unwarmed_ *= long_memory;
    rate *= std::sqrt(1 - unwarmed_);

    const Layer out = network_.weights_[inputs];
    for (std::size_t r = 0; r < batch_rows; ++r) {
      slopes[r] = {slopes[r].steps * out.steps * errors[r],
                   slopes[r].corners * out.corners * errors[r]};
    }
    for (std::size_t j = 0; j < inputs; ++j) {
      update(j, rate, slopes, [&](std::size_t r) { return batch[r][j]; });
    }
    update(inputs, rate, outputs, [&](std::size_t r) { return errors[r]; });
  }

 private:
  /// One step for layer j, whose gradient is the sum over the batch of by_row[r] times factor(r).
  template <class Factor>
  BNPCI_INLINE void update(std::size_t j, float rate, const std::array<Layer, batch_rows>& by_row,
                           const Factor& factor) {
    Layer& weights = network_.weights_[j];
    const float precision = j == 0 || j == network_.inputs_ ? precision_ : input_precision_;
    Layer gradient{weights.steps * precision, weights.corners * precision};
    for (std::size_t r = 0; r < batch_rows; ++r) {
      gradient.steps += by_row[r].steps * factor(r);
      gradient.corners += by_row[r].corners * factor(r);
    }
    adam_step(gradient.steps, rate, means_[j].steps, squares_[j].steps, weights.steps);
    adam_step(gradient.corners, rate, means_[j].corners, squares_[j].corners, weights.corners);
  }

  Network& network_;
  std::vector<Layer> means_;
  std::vector<Layer> squares_;
  float precision_;  // one batch's share of the prior
  float input_precision_;
  float noise_ = 1;     // running mean of the squared error
  float unwarmed_ = 1;  // the weight that `squares_` still gives its start at 0
};

Network::Network(const Examples& examples, Buffer<std::uint32_t> rows, Draws draws)
    : inputs_(examples.inputs), weights_(examples.inputs + 1) {
  // Each unit starts with a sum of variance about 1, and next to no say in the prediction.
  const float spread =
      1 / std::sqrt(static_cast<float>(std::max<std::size_t>(examples.numeric, 1)));
  const auto draw = [&](Layer& layer, float size) {
    for (std::size_t u = 0; u < units / 2; ++u) {
      layer.steps[u] = size * draws.centred();
      layer.corners[u] = size * draws.centred();
    }
  };
  for (std::size_t j = 0; j <= examples.numeric; ++j) draw(weights_[j], j == 0 ? 1 : spread);
  draw(weights_.back(), 1.0F / units);

  const double visits = tuning::network_epochs * static_cast<double>(rows.size());
  const double steps =
      std::clamp(visits / batch_rows, tuning::min_network_steps, tuning::max_network_steps);
  const double first_rate = tuning::network_rate / std::sqrt(steps);
  Trainer trainer(*this, rows.size(), examples.numeric);
  for (double step = 0; step < steps;) {
    if (rows.size() >= tile_rows) check_cancelled();
    draws.shuffle(rows);
    vectorised([&] {
      for (std::size_t at = 0; at + batch_rows <= rows.size() && step < steps; at += batch_rows) {
        std::array<const float*, batch_rows> batch{};
        for (std::size_t r = 0; r < batch_rows; ++r) batch[r] = examples.row(rows[at + r]);
        trainer.step(batch, static_cast<float>(first_rate * (1 - step++ / steps)));
      }
    });
  }
}

void Network::predict(const float* rows, std::size_t count, float* predictions) const {
  vectorised([&] {
    Layer outputs{};
    Layer slopes{};
    for (std::size_t i = 0; i < count; ++i) {
      predictions[i] = forward(rows + i * (inputs_ + 1), outputs, slopes);
    }
  });
}

}  // namespace bnpci::detail
