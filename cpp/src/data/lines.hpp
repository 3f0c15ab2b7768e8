// A quick proof that lines of delimited text are all ordinary rows, for the reader of files.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bnpci::detail {

struct RegularLines {
  std::size_t count = 0;
  bool padded = false;  ///< whether a cell starts with a space
};

/// Nothing unless each line ends, has `cells` cells that are not all blank, and is no comment. No
/// first cell may be one of `suspects`, and a quote may only enclose a cell within one line.
std::optional<RegularLines> regular_lines(std::string_view text, char delimiter, std::size_t cells,
                                          const std::vector<std::string>& suspects);

}  // namespace bnpci::detail
