#include "bnpci/bnpci.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include "adaptive/adaptive.hpp"
#include "batch.hpp"
#include "published/published.hpp"
#include "runtime/context.hpp"

namespace bnpci {
namespace {

using detail::Batch;
using detail::Context;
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
        return work(Batch<Engine>(method, sample, z, tested));
      },
      options.method);
}

std::vector<std::size_t> sorted_distinct(std::vector<std::size_t> positions) {
  std::sort(positions.begin(), positions.end());
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  return positions;
}

/// The arguments of a single test, as a table with one query.
struct Problem {
  Problem(const Column& x, const Column& y, const std::vector<Column>& z, const Options& options)
      : columns(join(x, y, z)),
        query(query_of(z.size())),
        context(options),
        table(columns, {query}, options, name),
        sample(table, table.exclusions(query)) {
    if (sample.size() > 0) return;
    for (std::size_t position = 0; position < columns.size(); ++position) {
      if (Table::Sample(table, table.exclusions({position, position, {}})).size() > 0) continue;
      throw std::invalid_argument(name(position) + " has only missing values, so no rows are left");
    }
    throw std::invalid_argument("no rows are left once those with missing values are omitted");
  }

  static std::vector<Column> join(const Column& x, const Column& y, std::vector<Column> z) {
    z.insert(z.begin(), {x, y});
    return z;
  }

  static Query query_of(std::size_t z_columns) {
    Query query{0, 1, std::vector<std::size_t>(z_columns)};
    std::iota(query.z.begin(), query.z.end(), std::size_t{2});
    return query;
  }

  static std::string name(std::size_t position) {
    if (position < 2) return position == 0 ? "x" : "y";
    return "z[" + std::to_string(position - 2) + "]";
  }

  std::vector<Column> columns;
  Query query;
  Context context;
  Table table;
  Table::Sample sample;
};

Region describe(const detail::Part& part, const detail::Variable& z, double log_bf10) {
  Region region{z.position - 2, z.column[part.rows[0]], z.column[part.rows[0]], part.rows.size(),
                log_bf10};
  for (const std::size_t row : part.rows) {
    region.low = std::min(region.low, z.column[row]);
    region.high = std::max(region.high, z.column[row]);
  }
  return region;
}

}  // namespace

double posterior(double log_bf10, double prior) {
  detail::validate_prior(prior);
  if (std::isnan(log_bf10)) throw std::invalid_argument("log_bf10 must not be NaN");
  if (log_bf10 == 0) return prior;
  const double log_odds = log_bf10 + (std::log(prior) - std::log1p(-prior));
  const double smaller_odds = std::exp(-std::abs(log_odds));
  return (log_odds < 0 ? smaller_odds : 1) / (1 + smaller_odds);
}

Result ci_test(const Column& x, const Column& y, const std::vector<Column>& z,
               const Options& options) {
  Problem problem(x, y, z, options);
  return with_batch(options, problem.sample, problem.query.z, {0, 1}, [&](const auto& batch) {
    return batch.complete(batch.engine().test(batch[0], batch[1]), problem.query, options.prior);
  });
}

std::vector<Result> ci_tests(const std::vector<Column>& table, const std::vector<Query>& queries,
                             const Options& options) {
  Context context(options);
  const Table checked(table, queries, options,
                      [](std::size_t position) { return "column " + std::to_string(position); });
  using Key = std::pair<std::vector<std::size_t>, detail::Exclusions>;
  std::map<Key, std::vector<std::size_t>> by_key;
  for (std::size_t i = 0; i < queries.size(); ++i) {
    if (i % 1024 == 0) context.check();
    by_key[{sorted_distinct(queries[i].z), checked.exclusions(queries[i])}].push_back(i);
  }
  std::vector<std::pair<Key, std::vector<std::size_t>>> groups(by_key.begin(), by_key.end());

  std::vector<Result> results(queries.size());
  context.parallel_for(groups.size(), [&](std::size_t group) {
    const Key& key = groups[group].first;
    const std::vector<std::size_t>& members = groups[group].second;
    const Table::Sample sample(checked, key.second);
    std::vector<std::size_t> tested;
    for (const std::size_t i : members) {
      tested.insert(tested.end(), {queries[i].x, queries[i].y});
      if (sample.size() > 0) continue;
      results[i] = {0, options.prior, 1 - options.prior, 0, sample.dropped(), 0, {}};
      context.finish_test();
    }
    if (sample.size() == 0) return;
    with_batch(options, sample, key.first, sorted_distinct(tested), [&](const auto& batch) {
      detail::for_tasks(members.size(), members.size() * sample.size(), [&](std::size_t member) {
        const Query& query = queries[members[member]];
        const Result result = batch.engine().test(batch[query.x], batch[query.y]);
        results[members[member]] = batch.complete(result, query, options.prior);
        context.finish_test();
      });
    });
  });
  return results;
}

std::vector<Region> regions(const Column& x, const Column& y, const std::vector<Column>& z,
                            const Options& options, std::optional<int> depth) {
  constexpr int deepest = 12;
  if (depth && (*depth < 0 || *depth > deepest)) {
    throw std::invalid_argument("depth must be from 0 to the limit of " + std::to_string(deepest) +
                                ", got " + std::to_string(*depth));
  }
  Problem problem(x, y, z, options);
  // By default a region has about 100 rows or more.
  const int level = depth.value_or(std::clamp(
      static_cast<int>(std::log2(static_cast<double>(problem.sample.size()) / 100)), 1, 3));
  return with_batch(options, problem.sample, problem.query.z, {0, 1}, [&](const auto& batch) {
    std::vector<Region> found;
    for (std::size_t axis = 0; axis < batch.z().size(); ++axis) {
      for (const detail::Part& part : batch.engine().parts(batch[0], batch[1], axis, level)) {
        if (part.rows.empty()) continue;
        const double log_bf10 = batch.admissible(part.log_bf10, problem.query);
        found.push_back(describe(part, batch.z()[axis], log_bf10));
      }
    }
    return found;
  });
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
  Problem problem(x, y, z, published);
  const Batch<detail::PublishedEngine> batch(method, problem.sample, problem.query.z, {0, 1});
  std::vector<Result> results = batch.engine().grid(batch[0], batch[1], c, rho);
  for (Result& result : results) result = batch.complete(result, problem.query, options.prior);
  return results;
}

}  // namespace bnpci
