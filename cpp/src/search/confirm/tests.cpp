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

void Tests::run(const std::vector<Query>& queries) {
  std::vector<Query> fresh;
  std::set<Key> asked;
  for (const Query& query : queries) {
    if (done_.count(key(query)) == 0 && asked.insert(key(query)).second) fresh.push_back(query);
  }
  if (fresh.empty()) return;
  const std::vector<Result> results = runner_(fresh);
  for (std::size_t i = 0; i < fresh.size(); ++i) done_[key(fresh[i])] = results[i];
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
