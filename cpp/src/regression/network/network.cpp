#include "regression/network/network.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "math/float_math.hpp"
#include "math/scramble.hpp"
#include "regression/network/examples.hpp"
#include "regression/tuning.hpp"

namespace bnpci::detail {
namespace {

/// v^(3/4), by square roots alone, which round alike on every platform.
template <class Real>
Real three_quarters_power(Real value) {
  return std::sqrt(value * std::sqrt(value));
}

class Network {
 public:
  Network(const Examples& examples, bool binary, double variance, double design_effect)
      : examples_(examples),
        shape_{examples.numbers(), examples.labels(), input_row(examples.input_rows()), binary,
               binary ? tuning::log_odds_unit : std::sqrt(static_cast<float>(variance))},
        storage_(6 * shape_.weights),
        adam_{array(0), array(1), array(2), array(3), array(4), array(5)},
        prior_(static_cast<float>(
            design_effect * std::max(tuning::few_network_rows / examples.observations(), 1.0) /
            examples.observations())) {
    std::fill_n(adam_.pace, shape_.weights, 1.0F);
    std::fill_n(adam_.pace + WeightPlace::to_level, 2 * layer_units, tuning::level_pace);
    std::fill_n(adam_.pace + WeightPlace::to_spread, 2 * layer_units, tuning::slow_pace);
    shape_.floor = tuning::variance_floor * shape_.unit * shape_.unit;
    std::fill_n(adam_.precision, shape_.weights, prior_);
    std::fill_n(adam_.precision + WeightPlace::to_spread, 2 * layer_units,
                tuning::spread_precision * prior_);
    std::fill_n(adam_.precision + WeightPlace::level_bias, layer_units, 0.0F);
    admit_additive_fit(false);

    // The two columns of a test get different starts, so their fits' errors are less alike.
    std::uint64_t drawn = examples.digest();
    const auto draw = [&](std::size_t begin, std::size_t end, double deviation) {
      for (std::size_t i = begin; i < end; ++i)
        adam_.weights[i] =
            static_cast<float>(deviation * std::sqrt(12.0) * (uniform(++drawn) - 0.5));
    };
    draw(WeightPlace::ramps_to_bumps, WeightPlace::bump_biases, tuning::start_deviation_of_bumps);
    const double deviation = tuning::start_deviation_of_ramps /
                             std::sqrt(static_cast<double>(shape_.numbers - 1 + shape_.labels));
    draw(input_row(0), input_row(1), deviation);
    draw(input_row(2), input_row(shape_.numbers), deviation);
  }

  void start_at_chance(double chance) {
    adam_.weights[WeightPlace::level_bias] =
        rounded_for_training(static_cast<float>(std::log(chance / (1 - chance)) / shape_.unit));
  }

  void train() {
    const double thousands =
        std::max(static_cast<double>(examples_.size()) / 1000, tuning::least_thousands);
    const auto steps =
        static_cast<std::size_t>(tuning::steps_at_thousand * three_quarters_power(thousands));
    const double rate = tuning::rate_at_thousand / std::sqrt(std::sqrt(thousands));
    double slope_total = 0;  // what each of Adam's sums would be for slopes of 1
    double square_total = 0;
    Activations found;  // NOLINT(*-member-init): `forward` fills it
    for (std::size_t step = 0; step < steps; ++step) {
      if (step % 1024 == 1023) check_cancelled();
      if (step == steps / 2) admit_additive_fit(true);
      const MiniBatch batch = examples_.batch(step % examples_.batches());
      forward(shape_, adam_.weights, batch, found);
      backward(shape_, adam_.weights, batch, found, adam_.gradient);
      slope_total = tuning::slope_memory * slope_total + 1;
      square_total = tuning::square_memory * square_total + 1;
      const double left = static_cast<double>(steps - step) / static_cast<double>(steps);
      descend(adam_, shape_.weights,
              static_cast<float>(rate * left * std::sqrt(square_total) / slope_total));
      if (step % tuning::steps_per_revision == tuning::steps_per_revision - 1) revise_priors();
    }
  }

  /// Calls visit(row, level) for every row, and returns the logarithms of their spreads.
  template <class Visit>
  [[nodiscard]] Buffer<float> predict(std::size_t n, const Visit& visit) const {
    Buffer<float> log_spread(shape_.binary ? 0 : n);
    examples_.for_all_rows([&](const MiniBatch& batch, std::size_t first, std::size_t rows) {
      Activations found;  // NOLINT(*-member-init): `forward` fills it
      forward(shape_, adam_.weights, batch, found);
      for_rows(rows,
               [=, level = found.level.data()](std::size_t i) { visit(first + i, level[i]); });
      if (shape_.binary) return;
      for_rows(rows, [variance = found.variance.data(), floor = shape_.floor, within = batch.within,
                      out = &log_spread[first]](std::size_t i) {
        out[i] = fast_logf(variance[i] + (floor + within[i])) / 2;
      });
    });
    return log_spread;
  }

 private:
  static std::size_t input_row(std::size_t input) {
    return WeightPlace::inputs_to_ramps + input * layer_units;
  }
  float* array(std::size_t number) { return storage_.data() + number * shape_.weights; }

  /// The additive fit joins halfway. From the start, the network would lean on its errors.
  void admit_additive_fit(bool admitted) {
    std::fill_n(adam_.pace + input_row(1), layer_units, admitted ? 1.0F : 0.0F);
    adam_.pace[WeightPlace::additive_to_level] = admitted ? tuning::slow_pace : 0;
  }

  /// Automatic relevance determination: an input or a ramp whose weights are small gets a narrower
  /// prior, which prunes it.
  void revise_priors() {
    const auto narrowness = [](float squares, std::size_t weights) {
      return 1 /
             three_quarters_power(squares / static_cast<float>(weights) + tuning::pruned_variance);
    };
    const std::size_t inputs = examples_.input_rows();
    std::array<float, layer_units> of_ramp{};
    for (std::size_t input = 1; input < inputs; ++input) {
      const float* weight = adam_.weights + input_row(input);
      for (std::size_t j = 0; j < layer_units; ++j) of_ramp[j] += weight[j] * weight[j];
    }
    for (float& ramp : of_ramp) ramp = tuning::ramp_precision * narrowness(ramp, shape_.numbers);
    for (std::size_t input = 1; input < inputs; ++input) {
      const float* weight = adam_.weights + input_row(input);
      float squares = 0;
      for (std::size_t j = 0; j < layer_units; ++j) squares += weight[j] * weight[j];
      const float precision_of_kind =
          input < shape_.numbers ? tuning::input_precision : tuning::category_precision;
      const float of_input = precision_of_kind * narrowness(squares, layer_units);
      float* precision = adam_.precision + input_row(input);
      for (std::size_t j = 0; j < layer_units; ++j) precision[j] = prior_ * (of_input + of_ramp[j]);
    }
  }

  const Examples& examples_;
  NetworkShape shape_;
  Aligned<float> storage_;
  Adam adam_;
  float prior_;  // a precision of 1, over the independent observations
};

template <class Value>
Buffer<float> coarse_column(std::size_t n, const Value& value) {
  Buffer<float> column(n);
  for_rows(n, [=, out = column.data()](std::size_t i) {
    out[i] = rounded_for_training(static_cast<float>(value(i)));
  });
  return column;
}

}  // namespace

NetworkFit fit_network(const Intervals& response, bool binary, const Fit& additive,
                       double design_effect, const Design& design) {
  const Counts& counts = design.counts();
  const std::size_t n = design.rows();
  const double* y = response.centre.data();
  // The network's response is (y - origin) / step, which makes two values 0 and 1.
  const auto ends = binary ? extremes(y, n) : std::pair(0.0, 1.0);
  const double origin = ends.first;
  const double step = ends.second - ends.first;
  const double mean = counts.mean(y);
  const double chance = (mean - origin) / step;
  const double deviation = binary ? step * std::sqrt(chance * (1 - chance)) : 1;

  Target target;
  target.response = coarse_column(n, [=](std::size_t i) { return (y[i] - origin) / step; });
  target.additive = coarse_column(n, [=, left = additive.residual.data()](std::size_t i) {
    return (y[i] - left[i] - mean) / deviation;
  });
  if (const float* half = response.half_width.data(); !binary && !response.half_width.empty())
    target.within = coarse_column(n, [=](std::size_t i) { return half[i] * half[i] / 3; });

  const Examples examples(target, design);
  Network network(examples, binary, additive.squares / counts.total(), design_effect);
  if (binary) network.start_at_chance(chance);
  network.train();
  NetworkFit fit{Buffer<double>(n), {}};
  fit.log_spread = network.predict(n, [=, left = fit.residual.data()](std::size_t i, float level) {
    left[i] = y[i] - (origin + step * level);
  });
  return fit;
}

}  // namespace bnpci::detail
