// A table of numbers from standard input, row by row.
#pragma once

#include <bnpci/column.hpp>
#include <iostream>
#include <stdexcept>
#include <vector>

/// The columns are views of `cells`.
inline std::vector<bnpci::Column> read_rows(std::size_t columns, std::vector<double>& cells) {
  for (double cell = 0; std::cin >> cell;) cells.push_back(cell);
  if (columns == 0 || cells.empty() || cells.size() % columns != 0)
    throw std::invalid_argument("the input must be whole rows of numbers");
  std::vector<bnpci::Column> table;
  table.reserve(columns);
  for (std::size_t c = 0; c < columns; ++c)
    table.emplace_back(&cells[c], cells.size() / columns, columns);
  return table;
}
