// Bayesian nonparametric tests of conditional independence.
//
// Thread safety: the library has no mutable global state and never writes to its input, so any
// number of threads may call these functions at once, also on the same data.
//
// Errors: bad data or options throw std::invalid_argument, and input past a limit throws
// std::length_error.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "bnpci/column.hpp"
#include "bnpci/options.hpp"
#include "bnpci/result.hpp"

namespace bnpci {

/// Weighs "x and y are dependent given z" against "they are independent". z may be empty.
Result ci_test(const Column& x, const Column& y, const std::vector<Column>& z = {},
               const Options& options = {});

/// The same for x and y of up to `max_joint_columns` each, by the default method.
Result joint_test(const std::vector<Column>& x, const std::vector<Column>& y,
                  const std::vector<Column>& z = {}, const Options& options = {});

/// One test, by positions in a table.
struct Query {
  std::size_t x = 0;
  std::size_t y = 0;
  std::vector<std::size_t> z;
};

/// What `ci_test` gives for each query, with work on a shared column or Z done once. A query
/// with no complete row gets the prior and n = 0.
std::vector<Result> ci_tests(const std::vector<Column>& table, const std::vector<Query>& queries,
                             const Options& options = {});

/// Each query's `Result::diagnostics`, without the test.
std::vector<std::array<Diagnostics, 2>> diagnose(const std::vector<Column>& table,
                                                 const std::vector<Query>& queries,
                                                 const Options& options = {});

/// Where the dependence lies: each Z column in turn is cut by its first `depth` dyadic splits
/// (or by category), and each part with rows is weighed alone. By default there are up to eight.
std::vector<Region> regions(const Column& x, const Column& y, const std::vector<Column>& z,
                            const Options& options = {}, std::optional<int> depth = {});
std::vector<Region> joint_regions(const std::vector<Column>& x, const std::vector<Column>& y,
                                  const std::vector<Column>& z, const Options& options = {},
                                  std::optional<int> depth = {});

/// For pictures. Neither column may be categorical.
Adjusted adjusted(const Column& x, const Column& y, const std::vector<Column>& z,
                  const Options& options = {});

/// The published test at each c and each constant rho, rho varying fastest. It sorts once.
std::vector<Result> sensitivity(const Column& x, const Column& y, const std::vector<Column>& z,
                                const std::vector<double>& c, const std::vector<double>& rho,
                                const Options& options = {});

/// The probability of dependence. Its complement, accurate near 0, is
/// `posterior(-log_bf10, 1 - prior)`.
double posterior(double log_bf10, double prior);

/// The probability that the strength is below `bound`: X and Y are independent, or nearly so.
double p_negligible(const Estimate& strength, double p_independent, double bound);

/// The share of dependent pairs that best explains many tests' Bayes factors, for use as a prior.
double estimate_prior(const std::vector<double>& log_bf10);

}  // namespace bnpci
