// A quick proof that lines of delimited text are all ordinary rows, for the reader of files.
#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace bnpci::detail {

struct RegularLines {
  std::size_t count = 0;
  bool padded = false;  ///< whether a cell starts with a space
  std::size_t bytes =
      0;  ///< that they take, which is not all if a quoted cell goes on past the text
  /// For each line end within a quoted cell, the number of its row.
  std::vector<std::size_t> breaks;
};

/// Nothing unless each line ends, has `cells` cells that are not all blank, and is no comment. No
/// first cell may be one of `suspects`, and a quote may only enclose a cell.
std::optional<RegularLines> regular_lines(std::string_view text, char delimiter, std::size_t cells,
                                          const std::vector<std::string>& suspects);

/// Some of the short cells that end in no digit, for each wanted column. Among numbers they are the
/// texts for a missing value, which a parser must know beforehand.
std::vector<std::set<std::string>> words_by_column(std::string_view text, char delimiter,
                                                   const std::vector<bool>& wanted);

}  // namespace bnpci::detail
