// Checks of everything that comes through the public API.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "bnpci/bnpci.hpp"

namespace bnpci::detail {

/// Names a column, by position, for an error message.
using ColumnName = std::function<std::string(std::size_t)>;
inline std::string name_by_position(std::size_t position) {
  return "column " + std::to_string(position);
}

void validate_prior(double prior);
void validate_options(const Options& options, std::size_t columns);
void validate_queries(const std::vector<Query>& queries, std::size_t columns);
void validate_shape(const std::vector<Column>& table, const ColumnName& name);
void validate_counts(const Column& counts);
/// For X or Y.
void validate_width(std::size_t columns, const std::string& name, const Options& options);
void validate_categories(const Column& column, const std::string& name);

/// Checks the values of one column, and returns whether any is missing.
bool validate_values(const Column& column, std::size_t position, const Options& options,
                     const ColumnName& name);

}  // namespace bnpci::detail
