#include "bnpci/bnpci.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include "adaptive/adaptive.hpp"
#include "adaptive/joint.hpp"
#include "batch.hpp"
#include "problem.hpp"
#include "published/published.hpp"
#include "runtime/context.hpp"

namespace bnpci {
namespace {

using detail::Batch;
using detail::Context;
using detail::Problem;
using detail::Table;

template <class Method>
using EngineFor = std::conditional_t<std::is_same_v<Method, Adaptive>, detail::AdaptiveEngine,
                                     detail::PublishedEngine>;

template <class Work>
auto with_batch(const Options& options, const Table::Sample& sample,
                const std::vector<std::size_t>& z, const std::vector<std::size_t>& tested,
                const Work& work) {
  return std::visit(
      [&](const auto& method) {
        using Engine = EngineFor<std::decay_t<decltype(method)>>;
        return work(Batch<Engine>(method, sample, z, tested, options.effects && options.contrasts));
      },
      options.method);
}

std::vector<std::size_t> sorted_distinct(std::vector<std::size_t> positions) {
  std::sort(positions.begin(), positions.end());
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  return positions;
}

std::vector<std::size_t> positions_of(const Query& query) {
  std::vector<std::size_t> positions = query.z;
  positions.insert(positions.end(), {query.x, query.y});
  return sorted_distinct(std::move(positions));
}

/// answer(batch, query) for each query, where those with one Z and one set of rows share a batch.
/// A query with no rows gets without_rows(sample).
template <class Answer, class WithoutRows>
auto answer_all(const std::vector<Column>& table, const std::vector<Query>& queries,
                const Options& options, const Answer& answer, const WithoutRows& without_rows) {
  Context context(options);
  Table checked(table, queries, options, detail::name_by_position);
  using Key = std::pair<std::vector<std::size_t>, detail::Exclusions>;
  std::map<Key, std::vector<std::size_t>> by_key;
  for (std::size_t i = 0; i < queries.size(); ++i) {
    if (i % 64 == 0) context.check();
    by_key[{sorted_distinct(queries[i].z), checked.exclusions(positions_of(queries[i]))}].push_back(
        i);
  }
  std::vector<std::pair<Key, std::vector<std::size_t>>> groups(by_key.begin(), by_key.end());

  std::vector<std::invoke_result_t<WithoutRows, Table::Sample>> answers(queries.size());
  context.parallel_for(groups.size(), [&](std::size_t group) {
    const Key& key = groups[group].first;
    const std::vector<std::size_t>& members = groups[group].second;
    const Table::Sample sample(checked, key.second);
    std::vector<std::size_t> tested;
    for (const std::size_t i : members) {
      tested.insert(tested.end(), {queries[i].x, queries[i].y});
      if (sample.size() > 0) continue;
      answers[i] = without_rows(sample);
      context.finish_test();
    }
    if (sample.size() == 0) return;
    with_batch(options, sample, key.first, sorted_distinct(tested), [&](const auto& batch) {
      detail::for_tasks(members.size(), members.size() * sample.size(), [&](std::size_t member) {
        answers[members[member]] = answer(batch, queries[members[member]]);
        context.finish_test();
      });
    });
  });
  return answers;
}

/// Calls work(batch, joint) for a problem in which x or y has several columns.
template <class Work>
auto with_joint(const Problem& problem, const Work& work) {
  const Batch<detail::AdaptiveEngine> batch(Adaptive{}, problem.sample(), problem.z(),
                                            problem.tested());
  std::vector<detail::Buffer<double>> storage(problem.tested().size());
  const auto side = [&](const std::vector<std::size_t>& positions) {
    detail::Joint::Side found;
    for (const std::size_t position : positions) {
      found.columns.push_back(problem.sample().variable(position, storage[position]).column);
      found.prepared.push_back(&batch[position]);
    }
    return found;
  };
  return work(batch, detail::Joint(batch.engine(), side(problem.x()), side(problem.y())));
}

/// The regions of each Z column, given parts_along(axis).
template <class PartsAlong>
std::vector<Region> describe(const Problem& problem, const std::vector<detail::Variable>& z,
                             const detail::ColumnDiagnostics& x, const detail::ColumnDiagnostics& y,
                             const PartsAlong& parts_along) {
  std::vector<Region> found;
  for (std::size_t axis = 0; axis < z.size(); ++axis) {
    for (const auto& [rows, log_bf10] : parts_along(axis)) {
      if (rows.empty()) continue;
      const auto [low, high] = detail::extremes_of(
          rows.size(),
          [column = z[axis].column, row = rows.data()](std::size_t i) { return column[row[i]]; });
      const std::size_t n = problem.sample().counts().total_of(rows.data(), rows.size());
      found.push_back(
          {z[axis].position - problem.z()[0], low, high, n, detail::admissible(log_bf10, x, y)});
    }
  }
  return found;
}

}  // namespace

Result ci_test(const Column& x, const Column& y, const std::vector<Column>& z,
               const Options& options) {
  return joint_test({x}, {y}, z, options);
}

Result joint_test(const std::vector<Column>& x, const std::vector<Column>& y,
                  const std::vector<Column>& z, const Options& options) {
  const Problem problem(x, y, z, options);
  if (problem.joint()) {
    return with_joint(problem, [&](const auto& batch, const detail::Joint& joint) {
      return batch.complete(joint.test(options.effects), joint.diagnostics(0), joint.diagnostics(1),
                            problem.z(), options.prior);
    });
  }
  return with_batch(options, problem.sample(), problem.z(), {0, 1},
                    [&](const auto& batch) { return batch.test({0, 1, problem.z()}, options); });
}

std::vector<Result> ci_tests(const std::vector<Column>& table, const std::vector<Query>& queries,
                             const Options& options) {
  return answer_all(
      table, queries, options,
      [&](const auto& batch, const Query& query) { return batch.test(query, options); },
      [&](const Table::Sample& none) {
        return Result{0, options.prior, 1 - options.prior, 0, none.dropped(), 0, {}, 0, false};
      });
}

std::vector<std::array<Diagnostics, 2>> diagnose(const std::vector<Column>& table,
                                                 const std::vector<Query>& queries,
                                                 const Options& options) {
  return answer_all(
      table, queries, options,
      [](const auto& batch, const Query& query) {
        return std::array{batch.describe(batch[query.x].diagnostics, query.z),
                          batch.describe(batch[query.y].diagnostics, query.z)};
      },
      [](const Table::Sample&) { return std::array<Diagnostics, 2>(); });
}

std::vector<Region> regions(const Column& x, const Column& y, const std::vector<Column>& z,
                            const Options& options, std::optional<int> depth) {
  return joint_regions({x}, {y}, z, options, depth);
}

std::vector<Region> joint_regions(const std::vector<Column>& x, const std::vector<Column>& y,
                                  const std::vector<Column>& z, const Options& options,
                                  std::optional<int> depth) {
  constexpr int deepest = 12;
  if (depth && (*depth < 0 || *depth > deepest)) {
    throw std::invalid_argument("depth must be from 0 to the limit of " + std::to_string(deepest) +
                                ", got " + std::to_string(*depth));
  }
  const Problem problem(x, y, z, options);
  // By default a region has about 100 rows or more.
  const int level = depth.value_or(
      std::clamp(static_cast<int>(std::log2(problem.sample().counts().total() / 100)), 1, 3));
  if (problem.joint()) {
    return with_joint(problem, [&](const auto& batch, const detail::Joint& joint) {
      return describe(problem, batch.z(), joint.diagnostics(0), joint.diagnostics(1),
                      [&](std::size_t axis) { return joint.parts(axis, level); });
    });
  }
  return with_batch(options, problem.sample(), problem.z(), {0, 1}, [&](const auto& batch) {
    return describe(
        problem, batch.z(), batch[0].diagnostics, batch[1].diagnostics,
        [&](std::size_t axis) { return batch.engine().parts(batch[0], batch[1], axis, level); });
  });
}

Adjusted adjusted(const Column& x, const Column& y, const std::vector<Column>& z,
                  const Options& options) {
  if (x.categorical || y.categorical)
    throw std::invalid_argument("x and y must not be categorical; adjust each category's 0 or 1");
  const Problem problem({x}, {y}, z, options);
  const Batch<detail::AdaptiveEngine> batch(Adaptive{}, problem.sample(), problem.z(), {0, 1});
  const auto levels = [&](const detail::Features& features) {
    std::vector<double> by_row(x.size, std::numeric_limits<double>::quiet_NaN());
    for (std::size_t i = 0; i < problem.sample().size(); ++i)
      by_row[problem.sample().row(i)] = features.count == 0 ? 0 : features.at(i, 0);
    return by_row;
  };
  return {levels(batch[0].features), levels(batch[1].features)};
}

std::vector<Result> sensitivity(const Column& x, const Column& y, const std::vector<Column>& z,
                                const std::vector<double>& c, const std::vector<double>& rho,
                                const Options& options) {
  if (c.empty()) throw std::invalid_argument("c must have at least one value");
  Options published = options;
  if (std::holds_alternative<Adaptive>(options.method)) published.method = TeymurFilippi{};
  auto& method = std::get<TeymurFilippi>(published.method);
  method.rho = rho;
  for (const double weight : c) {
    method.c = weight;
    detail::validate_options(published, z.size() + 2);
  }
  const Problem problem({x}, {y}, z, published);
  const Batch<detail::PublishedEngine> batch(method, problem.sample(), problem.z(), {0, 1});
  std::vector<Result> results = batch.engine().grid(batch[0], batch[1], c, rho);
  for (Result& result : results)
    result = batch.complete(result, batch[0].diagnostics, batch[1].diagnostics, problem.z(),
                            options.prior);
  return results;
}

}  // namespace bnpci
