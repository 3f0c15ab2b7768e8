#include "problem.hpp"

#include <numeric>
#include <stdexcept>

namespace bnpci::detail {
namespace {

std::vector<std::size_t> run_of(std::size_t first, std::size_t count) {
  std::vector<std::size_t> positions(count);
  std::iota(positions.begin(), positions.end(), first);
  return positions;
}

std::vector<Column> joined(std::vector<Column> x, const std::vector<Column>& y,
                           const std::vector<Column>& z) {
  x.insert(x.end(), y.begin(), y.end());
  x.insert(x.end(), z.begin(), z.end());
  return x;
}

}  // namespace

Problem::Problem(const std::vector<Column>& x, const std::vector<Column>& y,
                 const std::vector<Column>& z, const Options& options)
    : context_(options),
      x_(run_of(0, x.size())),
      y_(run_of(x.size(), y.size())),
      z_(run_of(x.size() + y.size(), z.size())),
      table_(joined(x, y, z), queries(options), options,
             [this](std::size_t position) { return name(position); }),
      sample_(table_, table_.exclusions(run_of(0, x.size() + y.size() + z.size()))) {
  if (sample_.size() > 0) return;
  if (sample_.dropped() == 0)
    throw std::invalid_argument("counts are all 0 or missing, so no rows are left");
  for (std::size_t position = 0; position < x.size() + y.size() + z.size(); ++position) {
    if (Table::Sample(table_, table_.exclusions({position})).size() > 0 ||
        options.sampling.clusters)
      continue;
    throw std::invalid_argument(name(position) + " has only missing values, so no rows are left");
  }
  throw std::invalid_argument("no rows are left once those with missing values are omitted");
}

std::vector<std::size_t> Problem::tested() const { return run_of(0, x_.size() + y_.size()); }

std::vector<Query> Problem::queries(const Options& options) const {
  validate_width(x_.size(), "x", options);
  validate_width(y_.size(), "y", options);
  std::vector<Query> all{{x_[0], y_[0], z_}};
  for (std::size_t position = 1; joint() && position < x_.size() + y_.size(); ++position)
    all.push_back({0, position, {}});
  return all;
}

std::string Problem::name(std::size_t position) const {
  const auto indexed = [&](const char* role, const std::vector<std::size_t>& positions) {
    return role + ("[" + std::to_string(position - positions[0]) + "]");
  };
  if (position < y_[0]) return x_.size() == 1 ? "x" : indexed("x", x_);
  if (position <= y_.back()) return y_.size() == 1 ? "y" : indexed("y", y_);
  return indexed("z", z_);
}

}  // namespace bnpci::detail
