// Any smooth function of several columns at once: a Gaussian process on a few centres.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "math/cholesky.hpp"
#include "regression/terms/term.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// The part that does not depend on the response, and takes most of the time.
class KernelBasis {
 public:
  /// Takes each axis's coordinate and its rank codes.
  KernelBasis(std::vector<const float*> columns, const std::vector<const std::uint32_t*>& ranks,
              const Counts& counts);

  Proposal fit(const Residual& residual, std::vector<double>& coefficients) const;
  void write(const std::vector<double>& coefficients, float* values) const;

 private:
  /// The fit at one ratio of noise to signal.
  struct Smoother {
    Cholesky system;
    double penalty = 0;
    /// log determinant of the posterior precision over that of the prior.
    double complexity = 0;
    double parameters = 0;
  };

  void choose_centres(const std::vector<const std::uint32_t*>& ranks);
  [[nodiscard]] float between(std::size_t a, std::size_t b) const;
  void fill_strip(std::size_t first, std::int16_t* strip) const;
  /// The lower triangle of the Gram matrix.
  [[nodiscard]] std::vector<double> products() const;
  /// Calls visit(first row, rows, strip of kernel values).
  template <class Visit>
  void for_each_strip(const Visit& visit) const;

  Counts counts_;
  std::size_t n_;
  float sharpness_;
  std::vector<const float*> columns_;
  std::vector<std::size_t> centres_;  // rows
  Buffer<std::int16_t> kept_;         // every strip, unless they are too many
  std::vector<double> prior_;         // the kernel between centres
  std::vector<Smoother> smoothers_;
};

class Kernel final : public Term {
 public:
  explicit Kernel(std::shared_ptr<const KernelBasis> basis) : basis_(std::move(basis)) {}

  Proposal propose(const Residual& residual) override {
    return basis_->fit(residual, coefficients_);
  }
  void write(float* values, std::size_t /*n*/) const override {
    basis_->write(coefficients_, values);
  }

 private:
  std::shared_ptr<const KernelBasis> basis_;
  std::vector<double> coefficients_;
};

}  // namespace bnpci::detail
