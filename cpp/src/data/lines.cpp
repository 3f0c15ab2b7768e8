#include "data/lines.hpp"

#include <algorithm>
#include <array>

namespace bnpci::detail {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// Counts the delimiters outside quotes. Nothing if a quote is out of place.
std::optional<std::size_t> delimiters_in(std::string_view line, char delimiter) {
  std::size_t count = 0;
  for (std::size_t from = 0;;) {
    const std::size_t open = line.find('"', from);
    unsigned own = 0;  // narrow, so that the loop is vectorised
    for (const char c : line.substr(from, open - from)) own += c == delimiter ? 1 : 0;
    count += own;
    if (open == nowhere) return count;
    const bool starts_cell = open == 0 || line[open - 1] == delimiter;
    const bool is_doubled = from > 0 && open == from;
    const std::size_t close = line.find('"', open + 1);
    if (close == nowhere || !(starts_cell || is_doubled)) return std::nullopt;
    from = close + 1;
  }
}

bool starts_oddly(std::string_view line, char delimiter, const std::vector<std::string>& suspects) {
  const std::array<char, 4> separators{' ', '\t', '"', delimiter};
  const auto is_separator = [&](char c) {
    return std::find(separators.begin(), separators.end(), c) != separators.end();
  };
  if (std::all_of(line.begin(), line.end(), is_separator)) return true;
  line.remove_prefix(line.find_first_not_of(" \""));
  const auto starts_with = [&](std::string_view cell) {
    return line.substr(0, cell.size()) == cell &&
           (line.size() == cell.size() || is_separator(line[cell.size()]));
  };
  return starts_with("#") || std::any_of(suspects.begin(), suspects.end(), starts_with);
}

bool has_padding(std::string_view text, char delimiter) {
  const auto is = [&](std::size_t i, char c) { return text[i] == c ? 1U : 0U; };
  unsigned found = is(0, ' ');  // With no branch, the loop is vectorised.
  for (std::size_t i = 1; i < text.size(); ++i)
    found |= is(i, ' ') & (is(i - 1, delimiter) | is(i - 1, '\n'));
  return found != 0;
}

}  // namespace

std::optional<RegularLines> regular_lines(std::string_view text, char delimiter, std::size_t cells,
                                          const std::vector<std::string>& suspects) {
  if (text.empty() || text.back() != '\n' || text.find('\0') != nowhere) return std::nullopt;
  RegularLines found{0, text.find(' ') != nowhere && has_padding(text, delimiter)};
  // Runs of spaces are one delimiter, and those at either end of a line are none.
  if (delimiter == ' ' && (found.padded || text.find(" \n") != nowhere)) return std::nullopt;
  for (; !text.empty(); ++found.count) {
    const std::string_view line = text.substr(0, text.find('\n'));
    if (delimiters_in(line, delimiter) != cells - 1 || starts_oddly(line, delimiter, suspects))
      return std::nullopt;
    text.remove_prefix(line.size() + 1);
  }
  return found;
}

}  // namespace bnpci::detail
