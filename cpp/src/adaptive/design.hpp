// All that depends on Z alone, made once and shared by every column that is adjusted for it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "adaptive/terms/curve.hpp"
#include "adaptive/terms/groups.hpp"
#include "adaptive/terms/kernel.hpp"
#include "adaptive/terms/polynomial.hpp"
#include "adaptive/terms/surface.hpp"
#include "context.hpp"
#include "variable.hpp"

namespace bnpci::detail {

/// One Z column.
struct Axis {
  std::size_t given_as = 0;  ///< its place among the columns as they were given
  bool categorical = false;
  Groups groups;  ///< for categories, and for numbers with few values; otherwise empty

  // The rest is empty for categories.
  Coordinate coordinate;  ///< its values, or their normal scores if they are far from normal
  Buffer<float> raw;      ///< its values in that case, otherwise empty
  std::unique_ptr<CurveBasis> curve;
  Buffer<std::uint32_t> rank_code;  ///< the leading 32 bits of the mid-rank, as a fraction
};

class Design {
 public:
  Design(const std::vector<Variable>& z, std::size_t n, Context& context);

  struct AxisProduct {
    Monomial monomial;
    std::array<std::size_t, 3> axes{};  ///< one is repeated for a product of two
  };

  [[nodiscard]] std::size_t rows() const { return n_; }
  /// In an order that depends on the data but not on the order of their rows or columns.
  [[nodiscard]] const std::vector<std::unique_ptr<Axis>>& axes() const { return axes_; }
  /// The columns that are always fitted, and the numeric axes' coordinates alone.
  [[nodiscard]] const LinearBasis& linear() const { return linear_; }
  [[nodiscard]] const LinearBasis& scores() const { return scores_; }
  [[nodiscard]] const std::vector<AxisProduct>& products() const { return products_; }
  /// The combinations of all axes with groups, if there are several and rows enough.
  [[nodiscard]] const std::optional<Groups>& cells() const { return cells_; }

  /// A term for the joint effect of two axes, or null if there are too few rows. Thread safe.
  [[nodiscard]] std::unique_ptr<Term> interaction(std::size_t a, std::size_t b) const;
  /// A term for any smooth effect of these numeric axes. Thread safe.
  [[nodiscard]] std::unique_ptr<Term> kernel(std::vector<std::size_t> axes) const;

 private:
  struct Interaction {
    std::mutex mutex;
    bool made = false;
    std::variant<std::monostate, SurfaceBasis, CurveBasis, Groups> basis;
  };

  void make_bends(std::size_t linear_columns);
  void order_axes(Context& context);
  void make_products();
  void make_cells();

  std::size_t n_;
  std::vector<std::unique_ptr<Axis>> axes_;
  std::vector<Buffer<float>> bends_;
  LinearBasis linear_;
  LinearBasis scores_;
  std::vector<AxisProduct> products_;
  std::optional<Groups> cells_;
  mutable std::mutex kernel_mutex_;
  mutable std::shared_ptr<const KernelBasis> kernel_;  // over all numeric axes
  mutable std::mutex interactions_mutex_;
  mutable std::map<std::pair<std::size_t, std::size_t>, Interaction> interactions_;
};

}  // namespace bnpci::detail
