#include "capi.hpp"

#include <exception>
#include <new>
#include <stdexcept>
#include <string_view>

#include "bnpci/bnpci.hpp"

namespace bnpci {
namespace {

bnpci_options default_options() {
  const Options common;
  const TeymurFilippi published;
  return {BNPCI_ADAPTIVE,
          common.prior,
          0,
          common.threads,
          published.c.value_or(0),
          published.marginal_scale,
          published.rho[0],
          -1,
          -1,
          0};
}

Options convert(const bnpci_options& given) {
  Options options;
  options.prior = given.prior;
  options.nan_policy = given.omit_missing != 0 ? NanPolicy::omit : NanPolicy::raise;
  options.threads = given.threads;
  if (given.method == BNPCI_ADAPTIVE) return options;
  if (given.method != BNPCI_TEYMUR_FILIPPI) {
    throw std::invalid_argument("method must be BNPCI_ADAPTIVE or BNPCI_TEYMUR_FILIPPI");
  }
  const auto depth = [](int levels) { return levels == -1 ? std::nullopt : std::optional(levels); };
  options.method =
      TeymurFilippi{given.c == 0 ? std::nullopt : std::optional(given.c),
                    given.marginal_scale,
                    {given.rho},
                    depth(given.depth),
                    depth(given.z_depth),
                    given.gaussian_partition != 0 ? Partition::gaussian : Partition::uniform,
                    {}};
  return options;
}

int run(std::size_t n, bnpci_column x, bnpci_column y, const bnpci_column* z, std::size_t z_columns,
        const bnpci_options* options, bnpci_result* out) noexcept {
  if (out == nullptr) return BNPCI_INVALID;
  *out = {};
  const auto fail = [&](int status, std::string_view message) {
    message.copy(static_cast<char*>(out->error), sizeof out->error - 1);
    return status;
  };
  const auto view = [n](bnpci_column given) {
    const Column column(given.values, n, given.stride);
    return given.categorical != 0 ? column.as_categorical() : column;
  };
  try {
    if (z == nullptr && z_columns > 0) throw std::invalid_argument("z is a null pointer");
    std::vector<Column> given(z_columns);
    for (std::size_t i = 0; i < z_columns; ++i) given[i] = view(z[i]);
    const Result result = ci_test(view(x), view(y), given, options ? convert(*options) : Options{});
    *out = {result.log_bf10,
            result.p_dependent,
            result.p_independent,
            result.n,
            result.n_dropped,
            result.cautions,
            {}};
    return BNPCI_OK;
  } catch (const std::logic_error& error) {
    return fail(BNPCI_INVALID, error.what());
  } catch (const std::bad_alloc&) {
    return fail(BNPCI_NO_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return fail(BNPCI_FAILED, error.what());
  }
}

}  // namespace

const bnpci_api c_api{default_options, run};

}  // namespace bnpci
