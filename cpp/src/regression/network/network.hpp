// A neural network with one hidden layer, trained by Adam (Kingma and Ba, 2015).
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "math/octet.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// A fixed sequence that stands in for random numbers.
class Draws {
 public:
  explicit Draws(std::uint64_t seed) : state_(seed << 40U) {}

  /// Uniform, of mean 0 and variance 1.
  float centred();
  /// From 0 up to but not including `limit`.
  std::size_t below(std::size_t limit);
  void shuffle(Buffer<std::uint32_t>& items);

 private:
  std::uint64_t next();

  std::uint64_t state_;
};

/// Rows to learn from. Each has its inputs, of which the first is 1, and then its response.
struct Examples {
  [[nodiscard]] const float* row(std::size_t i) const { return &values[i * (inputs + 1)]; }

  std::size_t inputs = 0;
  /// How many follow the first and have variance 1. The rest mark categories.
  std::size_t numeric = 0;
  Buffer<float> values;
};

class Network {
 public:
  static constexpr std::size_t units = 16;

  /// Trains on the listed rows, whose responses have a variance of about 1.
  Network(const Examples& examples, Buffer<std::uint32_t> rows, Draws draws);

  /// For `count` rows that are laid out as examples are.
  void predict(const float* rows, std::size_t count, float* predictions) const;

 private:
  /// A value for each unit. Half of them are smooth steps, and half smooth corners.
  struct alignas(32) Layer {
    Octet steps;
    Octet corners;
  };
  class Trainer;

  /// Returns the prediction, and gives each unit's output and its derivative.
  float forward(const float* inputs, Layer& outputs, Layer& slopes) const;

  std::size_t inputs_;
  std::vector<Layer> weights_;  // from each input, and then to the prediction
};

}  // namespace bnpci::detail
