#include "search/confirm/tests.hpp"

#include <cmath>
#include <set>
#include <stdexcept>

#include "search/tuning.hpp"

namespace bnpci {

bool has_power(const Result& given, const Result& alone) {
  constexpr unsigned nothing_to_test =
      x_constant | y_constant | x_determined | y_determined | little_information;
  if (given.n < 2 || (given.cautions & nothing_to_test) != 0 || given.absorbed) return false;
  if ((given.cautions & few_rows) != 0 &&
      -given.log_bf10 < std::log(detail::tuning::min_factor_on_few_rows))
    return false;
  const double share = static_cast<double>(given.n) / static_cast<double>(alone.n);
  return share >= 0.5 || share * alone.log_bf10 >= detail::tuning::min_expected_evidence;
}

namespace detail {

std::vector<Query> in_positions(std::vector<Query> queries, const Columns& positions) {
  for (Query& query : queries) {
    query = {positions[query.x], positions[query.y], std::move(query.z)};
    for (std::size_t& column : query.z) column = positions[column];
  }
  return queries;
}

std::vector<Result> run_by_positions(const std::vector<Query>& queries,
                                     const std::vector<Column>& table, const TestRunner& runner,
                                     const Options& options) {
  std::vector<Result> results = runner ? runner(queries) : ci_tests(table, queries, options);
  if (results.size() != queries.size())
    throw std::invalid_argument("run_tests must give a result for each query");
  return results;
}

bool Tests::is_settled(const Done& done, Seeking seeking) const {
  const Result& on_sample = done.result;
  constexpr unsigned rows_may_mend =
      x_constant | y_constant | x_determined | y_determined | few_rows | little_information;
  if (on_sample.n < 2 || (on_sample.cautions & rows_may_mend) != 0) return false;
  const double lead = on_sample.log_bf10 - cutoff_;
  if (seeking == Seeking::dependence && lead <= 0) return done.sample + 1 >= samples_;
  if (seeking == Seeking::independence && on_sample.absorbed) return true;  // It has no power.
  return lead > tuning::settling_evidence;
}

bool Tests::shows_dependence(const Query& query) const {
  const Done& done = done_.at(key(query));
  return done.result.log_bf10 > cutoff_ &&
         (done.sample == samples_ || is_settled(done, Seeking::independence));
}

bool Tests::wants(std::size_t sample, const Query& query, Seeking seeking) const {
  const auto found = done_.find(key(query));
  if (found == done_.end()) return true;
  const Done& done = found->second;
  if (done.sample >= sample || is_settled(done, seeking)) return false;
  // Where one sample shows nothing, the next would hardly settle a dependence.
  return seeking == Seeking::dependence || done.result.log_bf10 > cutoff_ ||
         sample > done.sample + 1 || sample == samples_;
}

void Tests::run_on(std::size_t sample, const std::vector<Query>& queries, Seeking seeking) {
  std::map<std::size_t, std::vector<Query>> open;  // by sample
  std::set<Key> asked;
  for (const Query& query : queries) {
    const std::size_t own = query.z.empty() ? samples_ : sample;  // With no Z, rows cost little.
    if (wants(own, query, seeking) && asked.insert(key(query)).second) open[own].push_back(query);
  }
  for (const auto& [own, batch] : open) {
    const std::vector<Result> results = runner_(batch, own);
    for (std::size_t i = 0; i < batch.size(); ++i) done_[key(batch[i])] = {results[i], own};
  }
}

void Tests::run(const std::vector<Query>& queries, Seeking seeking) {
  for (std::size_t sample = 0; sample <= samples_; ++sample) run_on(sample, queries, seeking);
}

std::vector<bool> Tests::separate(const std::vector<Query>& queries) {
  run(queries);
  std::vector<Query> alone;
  for (const Query& query : queries) {
    if ((*this)[query].log_bf10 <= cutoff_) alone.push_back({query.x, query.y, {}});
  }
  run(alone);
  std::vector<bool> found;
  found.reserve(queries.size());
  for (const Query& query : queries) {
    const Result& result = (*this)[query];
    found.push_back(result.log_bf10 <= cutoff_ &&
                    (query.z.empty() || has_power(result, (*this)[{query.x, query.y, {}}])));
  }
  return found;
}

}  // namespace detail
}  // namespace bnpci
