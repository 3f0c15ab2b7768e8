#include "data/lines.hpp"

#include <algorithm>
#include <array>

namespace bnpci::detail {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// The first row, without its line end. A line end between quotes belongs to a cell. The row is all
/// of the text if it never ends.
std::string_view first_row(std::string_view text) {
  bool is_quoted = false;
  for (std::size_t from = 0;;) {
    const std::size_t end = text.find('\n', from);
    const std::string_view line = text.substr(from, end - from);
    for (std::size_t at = line.find('"'); at != nowhere; at = line.find('"', at + 1))
      is_quoted = !is_quoted;
    if (!is_quoted || end == nowhere) return text.substr(0, end);
    from = end + 1;
  }
}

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
  RegularLines found{0, text.find(' ') != nowhere && has_padding(text, delimiter), 0, {}};
  // Runs of spaces are one delimiter, and those at either end of a line are none.
  if (delimiter == ' ' && (found.padded || text.find(" \n") != nowhere)) return std::nullopt;
  for (; found.bytes < text.size(); ++found.count) {
    const std::string_view row = first_row(text.substr(found.bytes));
    if (found.bytes + row.size() == text.size())
      return found.count > 0 ? std::optional(found) : std::nullopt;
    if (delimiters_in(row, delimiter) != cells - 1 || starts_oddly(row, delimiter, suspects))
      return std::nullopt;
    for (std::size_t at = row.find('\n'); at != nowhere; at = row.find('\n', at + 1)) {
      if (delimiter == ' ') return std::nullopt;  // Its lines are stripped before they are split.
      found.breaks.push_back(found.count);
    }
    found.bytes += row.size() + 1;
  }
  return found;
}

std::vector<std::set<std::string>> words_by_column(std::string_view text, char delimiter,
                                                   const std::vector<bool>& wanted) {
  constexpr std::size_t most_words = 32;
  constexpr std::size_t longest_word = 12;
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  std::vector<std::set<std::string>> words(wanted.size());
  for (std::size_t column = 0, begin = 0; begin < text.size();) {
    std::size_t end = begin;
    for (bool is_quoted = false; end < text.size(); ++end) {
      is_quoted = is_quoted != (text[end] == '"');
      if (!is_quoted && (text[end] == delimiter || text[end] == '\n')) break;
    }
    std::string_view cell = text.substr(begin, end - begin);
    if (!cell.empty() && !is_digit(cell.back()) && column < wanted.size() && wanted[column]) {
      cell.remove_prefix(std::min(cell.find_first_not_of(" \""), cell.size()));
      cell = cell.substr(0, cell.find('"'));
      if (cell.size() <= longest_word && words[column].size() < most_words)
        words[column].emplace(cell);
    }
    column = end < text.size() && text[end] == '\n' ? 0 : column + 1;
    begin = end + 1;
  }
  return words;
}

}  // namespace bnpci::detail
