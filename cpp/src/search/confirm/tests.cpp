#include "search/confirm/tests.hpp"

#include <cmath>
#include <set>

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

void Tests::run(const std::vector<Query>& queries, Seeking seeking) {
  for (std::size_t sample = 0; sample <= samples_; ++sample) {
    std::vector<Query> open;
    std::set<Key> asked;
    for (const Query& query : queries) {
      if (query.z.empty() && sample < samples_) continue;  // With no Z, all rows cost little.
      const auto done = done_.find(key(query));
      const bool wanted = done == done_.end() ||
                          (done->second.sample < sample && !is_settled(done->second, seeking));
      if (wanted && asked.insert(key(query)).second) open.push_back(query);
    }
    if (open.empty()) continue;
    const std::vector<Result> results = runner_(open, sample);
    for (std::size_t i = 0; i < open.size(); ++i) done_[key(open[i])] = {results[i], sample};
  }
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
