#include "regression/network/layers.hpp"

#include "math/lanes/lanes.hpp"
#include "math/tile.hpp"
#include "regression/tuning.hpp"

#define BNPCI_KERNELS "regression/network/layers.ipp"
#include "math/lanes/for_each_set.ipp"

namespace bnpci::detail {

void forward(const NetworkShape& shape, const float* weights, const MiniBatch& batch,
             Activations& found) {
  BNPCI_CHOSEN(forward)(shape, weights, batch, found);
}

void backward(const NetworkShape& shape, const float* weights, const MiniBatch& batch,
              Activations& found, float* gradient) {
  BNPCI_CHOSEN(backward)(shape, weights, batch, found, gradient);
}

void descend(const Adam& state, std::size_t weights, float step) {
  BNPCI_CHOSEN(descend)(state, weights, step);
}

}  // namespace bnpci::detail
