// A neural network with one hidden layer, trained by Adam (Kingma and Ba, 2015).
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "math/f32x8.hpp"
#include "math/scramble.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// A fixed sequence that stands in for random numbers.
class RandomStream {
 public:
  explicit RandomStream(std::uint64_t seed) : state_(scramble(seed)) {}

  /// Uniform, of mean 0 and variance 1.
  float centred();
  /// From 0 up to but not including `limit`.
  std::size_t below(std::size_t limit);
  void shuffle(Buffer<std::uint32_t>& items);

 private:
  /// Of 32 bits.
  std::uint64_t next();

  std::uint64_t state_;
};

/// Rows to learn from. Each has its numbers, which have variance 1, then for each categorical
/// column its category, numbered through all of them, and last its response.
struct Examples {
  [[nodiscard]] std::size_t width() const { return numeric + categorical + 1; }
  [[nodiscard]] const float* row(std::size_t i) const { return &values[i * width()]; }

  std::size_t numeric = 0;
  std::size_t categorical = 0;
  std::size_t categories = 0;
  Buffer<float> values;
};

class Network {
 public:
  static constexpr std::size_t units = 16;

  /// Trains on the listed rows, whose responses have a variance of about 1.
  Network(const Examples& examples, Buffer<std::uint32_t> rows, RandomStream draws);

  /// For `count` examples from `first` on.
  void predict(const Examples& examples, std::size_t first, std::size_t count,
               float* predictions) const;

 private:
  /// A value for each unit. Half of them are smooth steps, and half smooth corners.
  struct alignas(32) Layer {
    /// A plain copy goes in halves of a register, and the next load then has to wait for both.
    BNPCI_INLINE void set(const Layer& to) {
      steps = to.steps;
      corners = to.corners;
    }
    BNPCI_INLINE void add(const Layer& more, float times) {
      steps += more.steps * times;
      corners += more.corners * times;
    }

    f32x8 steps;
    f32x8 corners;
  };
  struct Batch;
  class Trainer;

  void forward(Batch& batch) const;

  std::size_t numeric_;
  std::size_t categorical_;
  /// From each number and each category, then the units' offsets, then to the prediction.
  std::vector<Layer> weights_;
};

}  // namespace bnpci::detail
