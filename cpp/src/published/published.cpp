#include "published/published.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <type_traits>

#include "math/sort.hpp"
#include "published/codes.hpp"

namespace bnpci::detail {
namespace {

int default_depth(std::size_t n) {
  return n < 2 ? 0 : std::min(static_cast<int>(highest_bit(n - 1)) + 1, max_depth);
}

int z_depth(const TeymurFilippi& method, std::size_t axes, std::size_t n) {
  if (axes == 0) return 0;
  const int limit = axes == 1 ? max_depth : affordable_depth(axes, 256, 12);
  if (method.z_depth > limit) {
    throw std::length_error("z_depth is " + std::to_string(method.z_depth.value_or(0)) +
                            ", but the limit with " + std::to_string(axes) + " Z columns is " +
                            std::to_string(limit));
  }
  return method.z_depth.value_or(std::min(default_depth(n), limit));
}

Buffer<std::uint32_t> codes_of(const Variable& variable, const Counts& counts,
                               const TeymurFilippi& method) {
  const auto support = method.support.empty() ? std::nullopt : method.support[variable.position];
  return dyadic_codes(variable.column, counts, method.partition, support);
}

/// Maximises over c in [1e-3, 1e4]: the best half decade, then a golden-section search about it.
template <class LogPhi>
PublishedEngine::Fit maximise(const LogPhi& log_phi) {
  constexpr double lowest = -3;
  constexpr double highest = 4;
  double best = 0;
  double best_value = log_phi(1.0);
  const auto improves = [&](double exponent) {
    const double value = log_phi(std::pow(10.0, exponent));
    if (value <= best_value + 1e-9) return false;
    best = exponent;
    best_value = value;
    return true;
  };
  for (int step = 0; step <= 2 * (highest - lowest); ++step) improves(lowest + 0.5 * step);
  double low = std::max(best - 0.5, lowest);
  double high = std::min(best + 0.5, highest);
  while (high - low > 2e-3) {
    const double centre = best;
    const bool upward = high - centre > centre - low + 1e-9;
    const double probe = centre + 0.381966 * ((upward ? high : low) - centre);
    if (improves(probe)) {
      (upward ? low : high) = centre;
    } else {
      (upward ? high : low) = probe;
    }
  }
  return {best_value, std::pow(10.0, best)};
}

}  // namespace

template <unsigned Variables>
class PublishedEngine::Response {
 public:
  using Row = std::conditional_t<Variables == 1, MarginRow, JointRow>;
  using Key = decltype(Row::key);

  /// `y` is read only for two variables. `subset` lists the rows to take, by default all.
  Response(const PublishedEngine& engine, const Prepared& x, const Prepared& y,
           const Buffer<std::uint32_t>* subset = nullptr)
      : engine_(engine),
        rows_(subset ? subset->size() : engine.counts_.rows()),
        spare_(rows_.size()) {
    const std::uint32_t* z = rows_hold_z_codes() ? engine.z_codes_[0].data() : nullptr;
    const unsigned unused_bits = Variables * static_cast<unsigned>(32 - engine.depth_);
    for_blocks(rows_.size(), [&](std::size_t begin, std::size_t end) {
      const auto fill = [&](const auto& row_at) {
        for_rows(end - begin, [=, xs = x.codes.data(), ys = y.codes.data(),
                               out = &spare_[begin]](std::size_t i) {
          const std::size_t row = row_at(begin + i);
          const std::uint64_t code = Variables == 1 ? xs[row] : interleave(xs[row], ys[row]);
          out[i].key = static_cast<Key>(code >> 1U >> (unused_bits - 1));
          out[i].z = z ? z[row] : static_cast<std::uint32_t>(row);
        });
      };
      if (subset == nullptr) return fill([](std::size_t i) { return i; });
      fill([listed = subset->data()](std::size_t i) { return listed[i]; });
    });
    const auto highest =
        static_cast<Key>(~std::uint64_t{0} >> (64 - 32 * Variables) >> 1U >> (unused_bits - 1));
    Sorter<Row>::sort([from = spare_.data()](std::size_t i) { return from[i]; }, rows_.size(), 0,
                      highest, rows_.data());
    if constexpr (Variables == 2) {
      for_blocks(rows_.size(), [&](std::size_t begin, std::size_t end) {
        for_rows(end - begin, [rows = &rows_[begin]](std::size_t i) {
          rows[i].key = static_cast<Key>(side_by_side(static_cast<std::uint64_t>(rows[i].key)));
        });
      });
    }
  }

  [[nodiscard]] PolyaTree tree(double c) const {
    const double scale = Variables == 1 ? engine_.method_.marginal_scale : 1;
    return {Variables, engine_.depth_, scale * c,
            engine_.counts_.given() ? engine_.counts_.whole_total() : rows_.size()};
  }

  /// log Phi at the method's c, or at the best one. This uses up the sorted rows.
  Fit fit() && {
    if (const auto& c = engine_.method_.c) {
      return {run(rows_, engine_.trees_[Variables - 1], engine_.shape_, 0, 0), *c};
    }
    return maximise([&](double c) { return log_phi(tree(c), engine_.shape_); });
  }

  double log_phi(const PolyaTree& tree, const TreeShape& shape, std::size_t axis = 0,
                 int level = 0) {
    Buffer<Row> copy = copy_of(rows_);
    return run(copy, tree, shape, axis, level);
  }

 private:
  template <bool RowsHoldZCodes>
  struct Model {
    using Row = Response::Row;

    const PolyaTree& tree;
    const std::vector<Buffer<std::uint32_t>>& z;

    [[nodiscard]] auto z_codes(std::size_t axis) const {
      const std::uint32_t* codes = RowsHoldZCodes ? nullptr : z[axis].data();
      return [codes](const Row& row) { return RowsHoldZCodes ? row.z : codes[row.z]; };
    }
    static std::size_t size(const Row* /*rows*/, std::size_t n) { return n; }
    double local(const Row* rows, std::size_t n, int /*level*/) const {
      return tree.log_likelihood(rows, n);
    }
    static double join(CellValue left, CellValue right) { return left.log_phi + right.log_phi; }
  };

  /// Rows with counts hold their numbers.
  struct CountedModel : Model<false> {
    std::size_t size(const Row* rows, std::size_t n) const {
      std::size_t total = 0;
      for (std::size_t i = 0; i < n; ++i) total += counts.whole(rows[i].z);
      return total;
    }
    double local(const Row* rows, std::size_t n, int /*level*/) const {
      return this->tree.log_likelihood(rows, n, counts);
    }

    const Counts& counts;
  };

  [[nodiscard]] bool rows_hold_z_codes() const {
    return engine_.z_size() == 1 && !engine_.counts_.given();
  }

  double run(Buffer<Row>& rows, const PolyaTree& tree, const TreeShape& shape, std::size_t axis,
             int level) {
    check_cancelled();
    const auto with = [&](const auto& model) {
      return ZTree(model, shape).log_phi(rows.data(), spare_.data(), rows.size(), axis, level);
    };
    if (engine_.counts_.given())
      return with(CountedModel{{tree, engine_.z_codes_}, engine_.counts_});
    return rows_hold_z_codes() ? with(Model<true>{tree, engine_.z_codes_})
                               : with(Model<false>{tree, engine_.z_codes_});
  }

  const PublishedEngine& engine_;
  Buffer<Row> rows_;
  Buffer<Row> spare_;
};

PublishedEngine::PublishedEngine(const TeymurFilippi& method, const std::vector<Variable>& z,
                                 const Table::Sample& sample)
    : method_(method),
      counts_(sample.counts()),
      depth_(method.depth.value_or(default_depth(counts_.whole_total()))),
      shape_{z.size(), z_depth(method, z.size(), counts_.whole_total()), 2, method.rho} {
  for (const Variable& variable : z) {
    z_codes_.push_back(codes_of(variable, counts_, method));
    sorted_by_z_ = sorted_by_z_ || is_sorted(variable.column);
  }
  if (method.c) {
    trees_.emplace_back(1, depth_, method.marginal_scale * *method.c, counts_.whole_total());
    trees_.emplace_back(2, depth_, *method.c, counts_.whole_total());
  }
}

PublishedEngine::Prepared PublishedEngine::prepare(const Variable& variable,
                                                   ColumnDiagnostics diagnostics,
                                                   bool /*contrasts*/) const {
  Prepared prepared{diagnostics, codes_of(variable, counts_, method_), {}};
  prepared.diagnostics.heavy_ties =
      !diagnostics.constant && has_heavy_ties(variable.column, counts_);
  // Rows in order of Z resemble their neighbours even when they are independent draws.
  if (!sorted_by_z_ && !counts_.given()) {
    prepared.diagnostics.autocorrelation = autocorrelation_of(
        counts_.rows(), [&](std::size_t row) { return static_cast<double>(prepared.codes[row]); });
  }
  prepared.fit = Response<1>(*this, prepared, prepared).fit();
  return prepared;
}

Result PublishedEngine::result(const PerModel& log_phi, const PerModel& c) const {
  Result result;
  result.log_bf10 = log_phi.xy - (log_phi.x + log_phi.y);
  result.published = {log_phi, c, depth_, shape_.depth};
  return result;
}

Result PublishedEngine::test(const Prepared& x, const Prepared& y, bool /*effects*/,
                             bool /*x_is_outcome*/) const {
  const Fit xy = Response<2>(*this, x, y).fit();
  return result({x.fit.log_phi, y.fit.log_phi, xy.log_phi}, {x.fit.c, y.fit.c, xy.c});
}

std::vector<Result> PublishedEngine::grid(const Prepared& x, const Prepared& y,
                                          const std::vector<double>& c,
                                          const std::vector<double>& rho) const {
  const auto sweep = [&](auto&& response) {
    std::vector<double> log_phi;
    TreeShape shape = shape_;
    for (const double weight : c) {
      const PolyaTree tree = response.tree(weight);
      for (const double stop : rho) {
        shape.rho = {stop};
        log_phi.push_back(response.log_phi(tree, shape));
      }
    }
    return log_phi;
  };
  const std::vector<double> of_x = sweep(Response<1>(*this, x, x));
  const std::vector<double> of_y = sweep(Response<1>(*this, y, y));
  const std::vector<double> of_xy = sweep(Response<2>(*this, x, y));
  std::vector<Result> results;
  for (std::size_t i = 0; i < of_xy.size(); ++i) {
    const double weight = c[i / rho.size()];
    results.push_back(result({of_x[i], of_y[i], of_xy[i]}, {weight, weight, weight}));
  }
  return results;
}

std::vector<Part> PublishedEngine::parts(const Prepared& x, const Prepared& y, std::size_t axis,
                                         int level) const {
  const double c_xy = method_.c ? *method_.c : Response<2>(*this, x, y).fit().c;
  std::vector<Part> parts = divide_by_prefix(z_codes_[axis], level);
  for (Part& part : parts) {
    if (counts_.total_of(part.rows.data(), part.rows.size()) < 2) continue;
    const auto log_phi = [&](auto&& response, double c) {
      return response.log_phi(response.tree(c), shape_, axis, level);
    };
    part.log_bf10 = log_phi(Response<2>(*this, x, y, &part.rows), c_xy) -
                    (log_phi(Response<1>(*this, x, x, &part.rows), x.fit.c) +
                     log_phi(Response<1>(*this, y, y, &part.rows), y.fit.c));
  }
  return parts;
}

}  // namespace bnpci::detail
