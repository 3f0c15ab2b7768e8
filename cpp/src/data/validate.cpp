#include "data/validate.hpp"

#include <array>
#include <cmath>
#include <cstdio>
#include <limits>
#include <stdexcept>
#include <unordered_set>

#include "runtime/loops.hpp"

namespace bnpci::detail {
namespace {

std::string text(double value) {
  std::array<char, 32> digits{};
  const int length = std::snprintf(digits.data(), digits.size(), "%.15g", value);
  return {digits.data(), static_cast<std::size_t>(length)};
}

void require(bool holds, const char* rule, double value) {
  if (!holds) throw std::invalid_argument(std::string(rule) + ", got " + text(value));
}

void require_within(std::size_t size, std::size_t limit, const std::string& what) {
  if (size > limit) {
    throw std::length_error("the limit is " + std::to_string(limit) + " " + what + ", got " +
                            std::to_string(size));
  }
}

void validate_depth(const std::optional<int>& depth, const std::string& name) {
  if (!depth) return;
  require(*depth >= 0, (name + " must be at least 0").c_str(), *depth);
  require_within(static_cast<std::size_t>(*depth), max_depth, "for " + name);
}

void validate_method(const TeymurFilippi& method, std::size_t columns) {
  const auto in_range = [](double weight) { return weight >= 1e-300 && weight <= 1e301; };
  const double c = method.c.value_or(1);
  require(in_range(c), "c must be positive, between 1e-300 and 1e300", c);
  require(method.marginal_scale >= 1e-6 && method.marginal_scale <= 1e6,
          "marginal_scale must be positive, between 1e-6 and 1e6", method.marginal_scale);
  require(in_range(c * method.marginal_scale),
          "c times marginal_scale must be between 1e-300 and 1e301", c * method.marginal_scale);
  if (method.rho.empty()) throw std::invalid_argument("rho must have at least one value");
  for (const double rho : method.rho) require(rho >= 0 && rho <= 1, "rho must be in [0, 1]", rho);
  validate_depth(method.depth, "depth");
  validate_depth(method.z_depth, "z_depth");
  require(method.partition == Partition::uniform || method.partition == Partition::gaussian,
          "partition must be uniform or gaussian", static_cast<int>(method.partition));
  require(method.support.empty() || method.support.size() == columns,
          "support must be empty or have an entry for each column",
          static_cast<double>(method.support.size()));
  for (const auto& support : method.support) {
    if (!support) continue;
    if (method.partition != Partition::uniform) {
      throw std::invalid_argument("support applies only to the uniform partition");
    }
    if (!std::isfinite(support->low) || !std::isfinite(support->high) ||
        support->low >= support->high) {
      throw std::invalid_argument("support must be finite with low < high, got (" +
                                  text(support->low) + ", " + text(support->high) + ")");
    }
  }
}

}  // namespace

void validate_categories(const Column& column, const std::string& name) {
  std::unordered_set<double> labels;
  for (std::size_t i = 0; i < column.size; ++i) {
    check_at(i);
    if (!std::isnan(column[i])) labels.insert(column[i]);
    if (labels.size() > max_categories) {
      throw std::length_error(name + " is past the limit of " + std::to_string(max_categories) +
                              " categories, which only a Z column may pass");
    }
  }
}

void validate_width(std::size_t columns, const std::string& name, const Options& options) {
  if (columns == 0) throw std::invalid_argument(name + " has no columns");
  if (columns == 1) return;
  require_within(columns, max_joint_columns, "columns in " + name);
  if (std::holds_alternative<TeymurFilippi>(options.method)) {
    throw std::invalid_argument(name + " must be one column for the published method, got " +
                                std::to_string(columns) + "; use the adaptive method");
  }
}

void validate_counts(const Column& counts) {
  double total = 0;
  for (std::size_t i = 0; i < counts.size; ++i) {
    check_at(i);
    if (std::isnan(counts[i])) continue;
    if (counts[i] < 0 || counts[i] != std::floor(counts[i])) {
      throw std::invalid_argument("counts must be whole numbers from 0, got " + text(counts[i]) +
                                  " at index " + std::to_string(i) +
                                  "; they are not survey weights");
    }
    total += counts[i];
  }
  if (total > max_total_count) {
    throw std::length_error("the limit is " + text(max_total_count) +
                            " for the sum of counts, got " + text(total));
  }
}

void validate_prior(double prior) {
  require(prior > 0 && prior < 1, "prior must be strictly between 0 and 1", prior);
}

void validate_options(const Options& options, std::size_t columns) {
  validate_prior(options.prior);
  if (options.sampling.counts && options.sampling.serial) {
    throw std::invalid_argument(
        "counts and serial do not go together: counts do not say in what order the observations "
        "came");
  }
  require(options.threads >= 1, "threads must be at least 1", options.threads);
  if (const auto* method = std::get_if<TeymurFilippi>(&options.method)) {
    validate_method(*method, columns);
    if (options.sampling.clusters || options.sampling.serial) {
      throw std::invalid_argument(
          std::string(options.sampling.clusters ? "clusters" : "serial") +
          " needs the adaptive method; the published one assumes independent rows");
    }
  }
}

void validate_queries(const std::vector<Query>& queries, std::size_t columns) {
  const auto require_column = [&](std::size_t position) {
    require(position < columns, "a query must name a column of the table",
            static_cast<double>(position));
  };
  for (const Query& query : queries) {
    require_column(query.x);
    require_column(query.y);
    for (const std::size_t position : query.z) require_column(position);
    if (query.z.size() > max_z_columns) require_within(query.z.size(), max_z_columns, "Z columns");
  }
}

void validate_shape(const std::vector<Column>& table, const ColumnName& name) {
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (table[i].size != table[0].size) {
      throw std::invalid_argument("columns must have equal lengths, but " + name(0) + " has " +
                                  std::to_string(table[0].size) + " rows and " + name(i) + " has " +
                                  std::to_string(table[i].size));
    }
    if (table[i].size == 0) throw std::invalid_argument(name(i) + " has no rows");
    if (table[i].values == nullptr) throw std::invalid_argument(name(i) + " is a null pointer");
    require_within(table[i].size, max_rows, "rows");
  }
}

bool validate_values(const Column& column, std::size_t position, const Options& options,
                     const ColumnName& name) {
  constexpr double largest = std::numeric_limits<double>::max();
  Support allowed{-largest, largest};
  if (const auto* method = std::get_if<TeymurFilippi>(&options.method)) {
    if (column.categorical) {
      throw std::invalid_argument(name(position) +
                                  " is categorical, but the published method needs numbers; use "
                                  "the adaptive method");
    }
    if (position < method->support.size()) allowed = method->support[position].value_or(allowed);
  }

  const auto is_outside = [=](std::size_t i) {
    return (column[i] >= allowed.low ? 0.0 : 1.0) + (column[i] <= allowed.high ? 0.0 : 1.0);
  };
  if (sum_of(column.size, is_outside) == 0) return false;
  bool missing = false;
  for (std::size_t i = 0; i < column.size; ++i) {
    check_at(i);
    const double value = column[i];
    if (value >= allowed.low && value <= allowed.high) continue;
    missing = std::isnan(value);
    if (missing && options.nan_policy == NanPolicy::omit) continue;
    const std::string place = " at index " + std::to_string(i);
    if (missing) {
      throw std::invalid_argument(name(position) + " has a missing value" + place +
                                  "; set nan_policy to \"omit\" to drop such rows");
    }
    const std::string rule = std::isinf(value) ? " must be finite"
                                               : " must lie in its support [" + text(allowed.low) +
                                                     ", " + text(allowed.high) + "]";
    throw std::invalid_argument(
        name(position).append(rule).append(", got ").append(text(value)).append(place));
  }
  return missing;
}

}  // namespace bnpci::detail
