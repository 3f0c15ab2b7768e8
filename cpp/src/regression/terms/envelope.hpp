// The highest or the lowest of one line in each column: an effect that only the limiting factor
// has.
#pragma once

#include <cstddef>
#include <vector>

#include "regression/terms/polynomial.hpp"
#include "regression/terms/term.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

class Envelope final : public Term {
 public:
  /// The lines are fitted to the whole `response`, starting from the `slopes` of its linear fit.
  /// The term is what they add to that fit.
  Envelope(const LinearBasis& basis, const std::vector<double>& slopes, const Residual& response);

  Proposal propose(const Residual& residual) override;
  void write(float* values, std::size_t n) const override;

 private:
  Buffer<double> values_;
  double squares_ = 0;
  double parameters_;
  double coefficient_ = 0;
};

}  // namespace bnpci::detail
