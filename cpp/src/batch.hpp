// Tests that share a Z and a set of rows, and so share the work on Z and on each column.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include "bnpci/bnpci.hpp"
#include "data/diagnostics.hpp"
#include "data/table.hpp"
#include "data/values.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// The evidence that degenerate columns allow: none for a constant, and none for dependence where
/// Z leaves nothing to explain.
inline double admissible(double log_bf10, const ColumnDiagnostics& x, const ColumnDiagnostics& y) {
  if (x.constant || y.constant) return 0;
  return x.determined || y.determined ? std::min(log_bf10, 0.0) : log_bf10;
}

template <class Engine>
class Batch {
 public:
  /// Prepares the `tested` columns, given in increasing order, on a sample that has rows.
  template <class Method>
  Batch(const Method& method, const Table::Sample& sample, const std::vector<std::size_t>& z,
        std::vector<std::size_t> tested, bool contrasts = false)
      : sample_(sample),
        z_storage_(z.size()),
        z_(informative(z)),
        engine_(method, z_, sample),
        tested_(std::move(tested)),
        prepared_(tested_.size()) {
    std::vector<Column> z_columns;
    z_columns.reserve(z_.size());
    for (const Variable& variable : z_) z_columns.push_back(variable.column);
    for_tasks(tested_.size(), tested_.size() * sample.size(), [&](std::size_t i) {
      Buffer<double> storage;
      const Variable variable = sample.variable(tested_[i], storage);
      prepared_[i] = engine_.prepare(
          variable, degeneracy(variable.column, z_columns, sample.counts()), contrasts);
    });
  }

  [[nodiscard]] const Engine& engine() const { return engine_; }
  /// The Z columns that count, in the order of the engine's axes.
  [[nodiscard]] const std::vector<Variable>& z() const { return z_; }

  const typename Engine::Prepared& operator[](std::size_t position) const {
    const auto found = std::lower_bound(tested_.begin(), tested_.end(), position);
    return prepared_[static_cast<std::size_t>(found - tested_.begin())];
  }

  /// Adds what does not depend on the method to an engine's result.
  [[nodiscard]] Result complete(Result result, const ColumnDiagnostics& x,
                                const ColumnDiagnostics& y, const std::vector<std::size_t>& z,
                                double prior) const {
    const std::size_t used = sample_.counts().whole_total();
    result.log_bf10 = admissible(result.log_bf10, x, y);
    result.p_dependent = posterior(result.log_bf10, prior);
    result.p_independent = complement(result.log_bf10, prior);
    result.n = used + sample_.copies();
    result.n_dropped = sample_.dropped();
    if (result.n_effective == 0) result.n_effective = sample_.counts().total();
    if (sample_.copies() > 0) result.cautions |= repeated_rows;
    result.absorbed = result.absorbed || 2 * engine_.z_size() > used;
    if (used > 1) result.cautions |= cautions(x, y, used, engine_.z_size());
    result.diagnostics = {describe(x, z), describe(y, z)};
    return result;
  }

  /// As the caller sees them, whose Z columns are at the positions `z`.
  [[nodiscard]] Diagnostics describe(const ColumnDiagnostics& column,
                                     const std::vector<std::size_t>& z) const {
    Diagnostics found{column.constant, column.determined,
                      is_like_neighbours(column.autocorrelation, sample_.size())};
    for (std::size_t axis = 0; axis < z_.size(); ++axis) {
      if ((column.given_labels >> axis & 1U) == 0) continue;
      const auto place = std::find(z.begin(), z.end(), z_[axis].position) - z.begin();
      found.label_like |= std::uint64_t{1} << static_cast<unsigned>(place);
    }
    return found;
  }

  [[nodiscard]] Result test(const Query& query, const Options& options) const {
    const typename Engine::Prepared& x = (*this)[query.x];
    const typename Engine::Prepared& y = (*this)[query.y];
    return complete(engine_.test(x, y, options.effects, options.x_is_outcome), x.diagnostics,
                    y.diagnostics, query.z, options.prior);
  }

 private:
  static double complement(double log_bf10, double prior) {
    // Near 0, 1 - prior rounds to 1, so the prior's odds are moved into the Bayes factor.
    if (log_bf10 == 0) return 1 - prior;
    return posterior(std::log1p(-prior) - std::log(prior) - log_bf10, 0.5);
  }

  std::vector<Variable> informative(const std::vector<std::size_t>& z) {
    std::vector<Column> columns;
    columns.reserve(z.size());
    for (std::size_t i = 0; i < z.size(); ++i) {
      columns.push_back(sample_.variable(z[i], z_storage_[i]).column);
    }
    std::vector<Variable> kept;
    for (const std::size_t i : informative_columns(columns)) kept.push_back({columns[i], z[i]});
    return kept;
  }

  const Table::Sample& sample_;
  std::vector<Buffer<double>> z_storage_;
  std::vector<Variable> z_;
  Engine engine_;
  std::vector<std::size_t> tested_;
  std::vector<typename Engine::Prepared> prepared_;
};

}  // namespace bnpci::detail
