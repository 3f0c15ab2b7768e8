// The few columns that carry all that a table says about one of them: its Markov blanket.
// Thread safety and errors are as in bnpci.hpp.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "bnpci/bnpci.hpp"

namespace bnpci {

/// By positions in a table.
struct BlanketMember {
  std::size_t column = 0;
  /// With the target, given the other members and the given columns. A finished search has it.
  std::optional<Result> test;
  /// Columns that would do as well in its place.
  std::vector<std::size_t> stand_ins;
};

struct Blanket {
  /// The strongest evidence first.
  std::vector<BlanketMember> members;
  /// Members and given columns that all but equal the target, and so may have been made from it.
  std::vector<std::size_t> leaks;
  std::size_t n_tests = 0;
  /// Whether more columns would have joined, but for `max_z_columns`.
  bool capped = false;
};

struct BlanketOptions {
  /// These always stay, and are not members.
  std::vector<std::size_t> given;
  /// Runs tests elsewhere. By default they go to `ci_tests`.
  std::function<std::vector<Result>(const std::vector<Query>&)> run_tests;
  /// Gets the best blanket so far, on the calling thread, in case the call is cancelled.
  std::function<void(const Blanket&)> on_blanket;
};

/// Regression proposes columns, and tests by the default method decide. The order of the columns
/// and the thread count play no part, except that the earlier of two exact copies is chosen.
Blanket markov_blanket(const std::vector<Column>& table, std::size_t target,
                       const BlanketOptions& search = {}, const Options& options = {});

}  // namespace bnpci
