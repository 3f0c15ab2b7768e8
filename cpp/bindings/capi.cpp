#include "capi.hpp"

#include <exception>
#include <limits>
#include <new>
#include <stdexcept>
#include <string>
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

int run_with_effect(std::size_t n, const bnpci_column* x, std::size_t x_columns,
                    const bnpci_column* y, std::size_t y_columns, const bnpci_column* z,
                    std::size_t z_columns, const bnpci_sampling* sampling,
                    const bnpci_options* options, bnpci_result* out, double* n_effective,
                    bnpci_effect* effect) noexcept {
  if (effect != nullptr) *effect = plain_effect({});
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
  const auto views = [&](const char* name, const bnpci_column* given, std::size_t count) {
    if (given == nullptr && count > 0)
      throw std::invalid_argument(name + std::string(" is a null pointer"));
    std::vector<Column> columns(count);
    for (std::size_t i = 0; i < count; ++i) columns[i] = view(given[i]);
    return columns;
  };
  try {
    Options converted = options ? convert(*options) : Options{};
    converted.effects = effect != nullptr;
    if (sampling != nullptr) {
      if (sampling->counts != nullptr) converted.sampling.counts = view(*sampling->counts);
      if (sampling->clusters != nullptr) converted.sampling.clusters = view(*sampling->clusters);
      converted.sampling.serial = sampling->serial != 0;
    }
    const Result result = joint_test(views("x", x, x_columns), views("y", y, y_columns),
                                     views("z", z, z_columns), converted);
    if (n_effective != nullptr) *n_effective = result.n_effective;
    if (effect != nullptr) *effect = plain_effect(result.effect);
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

int run_joint(std::size_t n, const bnpci_column* x, std::size_t x_columns, const bnpci_column* y,
              std::size_t y_columns, const bnpci_column* z, std::size_t z_columns,
              const bnpci_sampling* sampling, const bnpci_options* options, bnpci_result* out,
              double* n_effective) noexcept {
  return run_with_effect(n, x, x_columns, y, y_columns, z, z_columns, sampling, options, out,
                         n_effective, nullptr);
}

int run(std::size_t n, bnpci_column x, bnpci_column y, const bnpci_column* z, std::size_t z_columns,
        const bnpci_options* options, bnpci_result* out) noexcept {
  return run_joint(n, &x, 1, &y, 1, z, z_columns, nullptr, options, out, nullptr);
}

}  // namespace

bnpci_effect plain_effect(const std::optional<Effect>& effect) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  constexpr bnpci_estimate none{nan, nan, nan};
  const auto plain = [=](const std::optional<Estimate>& given) {
    return given ? bnpci_estimate{given->value, given->low, given->high} : none;
  };
  bnpci_effect found{
      none, none, none, {BNPCI_NO_CONTRAST, 0, none, nan, {nan, nan}, {nan, nan}, nan, nan}};
  if (!effect) return found;
  found.strength = plain(effect->strength);
  found.correlation = plain(effect->correlation);
  found.balanced_strength = plain(effect->balanced_strength);
  if (const std::optional<Contrast>& c = effect->contrast) {
    found.contrast = {BNPCI_DIFFERENCE + static_cast<int>(c->kind),
                      c->y_is_exposure ? 1 : 0,
                      plain(c->estimate),
                      c->unadjusted,
                      {c->levels[0], c->levels[1]},
                      {c->means[0], c->means[1]},
                      c->event,
                      c->overlap};
  }
  return found;
}

const bnpci_api c_api{default_options, run, run_joint, run_with_effect};

}  // namespace bnpci
