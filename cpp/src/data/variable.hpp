#pragma once

#include <cstddef>

#include "bnpci/column.hpp"

namespace bnpci::detail {

/// A column with no missing values, and its position in the caller's table.
struct Variable {
  Column column;
  std::size_t position = 0;
};

}  // namespace bnpci::detail
