#include <algorithm>
#include <cmath>

#include "math/float_columns.hpp"
#include "math/float_math.hpp"
#include "math/maximise.hpp"
#include "search/score/likelihood.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// For each class but the last, the point has the features' slopes and then an intercept.
class Logit final : public Objective {
 public:
  Logit(const Basis& basis, const EncodedColumn& column, const std::vector<Feature>& features)
      : basis_(basis),
        column_(column),
        factor_(factorised(basis, features)),
        width_(features.size() + 1),
        free_(column.classes() - 1),
        seen_(free_ * width_),
        odds_(free_ * tile_rows),
        totals_(tile_rows),
        losses_(tile_rows) {
    for (const Feature feature : features) features_.push_back(basis.values(feature));
    for_tiles(basis.rows(), [&](std::size_t first, std::size_t n) {
      for (std::size_t k = 0; k < free_; ++k) {
        for_rows(n, [k, out = totals_.data(), label = &column.label[first],
                     weight = basis.weights() + first](std::size_t i) {
          const float own = -weight[i];
          out[i] = label[i] == k ? own : 0;
        });
        features_.subtract_products(totals_.data(), first, n, &seen_[k * width_]);
      }
    });
    for (std::size_t k = 0; k < free_; ++k) seen_[(k + 1) * width_ - 1] = column.class_rows[k];
  }

  /// One step of Newton's method from no effects.
  [[nodiscard]] std::vector<double> start() const {
    std::vector<double> point = seen_;
    for (std::size_t k = 1; k <= free_; ++k) point[k * width_ - 1] = 0;
    precondition(point);
    for (std::size_t k = 0; k < free_; ++k)
      point[(k + 1) * width_ - 1] = std::log(column_.class_rows[k] / column_.class_rows[free_]);
    return point;
  }

  double evaluate(const std::vector<double>& point, std::vector<double>& gradient) override {
    double value = dot(point.data(), seen_.data(), point.size());
    gradient = seen_;
    for_tiles(basis_.rows(), [&](std::size_t first, std::size_t n) {
      value -= subtract_expected(point, first, n, gradient);
    });
    return value;
  }

  void precondition(std::vector<double>& direction) const override {
    std::vector<double> of_last(width_);
    for (std::size_t k = 0; k < free_; ++k) {
      double* own = &direction[k * width_];
      factor_.forward(own);
      factor_.backward(own);
      for (std::size_t f = 0; f < width_; ++f) of_last[f] += own[f] / column_.class_rows[free_];
    }
    for (std::size_t k = 0; k < free_; ++k) {
      double* own = &direction[k * width_];
      for (std::size_t f = 0; f < width_; ++f) own[f] = own[f] / column_.class_rows[k] + of_last[f];
    }
  }

 private:
  /// For one tile: takes the features' expected sums from the gradient, and returns the sum of the
  /// rows' log normalisers.
  double subtract_expected(const std::vector<double>& point, std::size_t first, std::size_t n,
                           std::vector<double>& gradient) {
    const float* weight = basis_.weights() + first;
    float* total = totals_.data();
    float* loss = losses_.data();
    std::fill_n(total, n, 1.0F);
    std::fill_n(loss, n, 0.0F);
    for (std::size_t k = 0; k < free_; ++k) {
      float* odds = &odds_[k * tile_rows];
      std::fill_n(odds, n, static_cast<float>(point[(k + 1) * width_ - 1]));
      features_.add_combination(&point[k * width_], first, n, odds);
      // What is past the exponential's range is charged in full, which errs low.
      for_rows(n, [=](std::size_t i) {
        loss[i] += std::max(odds[i] - fast_expf_range, 0.0F);
        total[i] += odds[i] = fast_expf(odds[i]);
      });
    }
    for_rows(n, [=](std::size_t i) { loss[i] += fast_logf(total[i]); });
    for_rows(n, [=](std::size_t i) { total[i] = weight[i] / total[i]; });
    for (std::size_t k = 0; k < free_; ++k) {
      float* expected = &odds_[k * tile_rows];
      for_rows(n, [=](std::size_t i) { expected[i] *= total[i]; });
      features_.subtract_products(expected, first, n, &gradient[k * width_]);
      gradient[(k + 1) * width_ - 1] -= float_sum(n, expected);
    }
    return float_sum(n, weight, loss);
  }

  const Basis& basis_;
  const EncodedColumn& column_;
  FloatColumns features_;
  Cholesky factor_;
  std::size_t width_;
  std::size_t free_;
  std::vector<double> seen_;  // each feature's sum in each class, laid out as the point
  Buffer<float> odds_;        // These are for one tile.
  Buffer<float> totals_;
  Buffer<float> losses_;
};

}  // namespace

double logit_gain(const Basis& basis, std::size_t child, const AdditiveFit& fit) {
  Logit logit(basis, basis[child], fit.features);
  return maximise(logit, logit.start(),
                  tuning::likelihood_tolerance * static_cast<double>(basis[child].classes() - 1),
                  tuning::max_likelihood_steps) +
         basis[child].information();
}

}  // namespace bnpci::detail
