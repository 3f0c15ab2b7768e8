// Any smooth function of several columns at once: a Gaussian process on a few centres.
#pragma once

#include <cstddef>
#include <vector>

#include "adaptive/algebra.hpp"
#include "adaptive/design.hpp"
#include "adaptive/term.hpp"

namespace bnpci::detail {

class Kernel final : public Term {
 public:
  /// The axes must be numeric.
  Kernel(const std::vector<const Axis*>& axes, Context& context);

  Proposal propose(const Residual& residual) override;
  void write(float* values, std::size_t n) const override;

 private:
  /// The fit at one ratio of noise to signal.
  struct Smoother {
    Cholesky system;
    double penalty = 0;
    /// log determinant of the posterior precision over that of the prior.
    double complexity = 0;
    double parameters = 0;
  };

  void choose_centres(const std::vector<const Axis*>& axes);
  [[nodiscard]] float between(std::size_t a, std::size_t b) const;
  /// Calls visit(first row, rows, kernel values by centre and then row) for blocks of rows.
  template <class Visit>
  void for_each_block(const Visit& visit) const;

  Context& context_;
  std::size_t n_;
  float sharpness_;
  std::vector<const float*> columns_;
  std::vector<std::size_t> centres_;  // rows
  std::vector<double> prior_;         // the kernel between centres
  std::vector<Smoother> smoothers_;
  std::vector<double> coefficients_;
};

}  // namespace bnpci::detail
