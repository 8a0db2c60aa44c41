//===- Enumerator.h - Straight-line programs, by their length -------------===//

#ifndef LAVM_LIB_SYNTHESIS_ENUMERATOR_H
#define LAVM_LIB_SYNTHESIS_ENUMERATOR_H

#include "lavm/Support/Monitor.h"
#include "lavm/Synthesis/Examples.h"

namespace lavm::synthesis {

/// What a straight-line program may use. A constant that is an operand of a
/// statement that computes an output is solved for, and need not be listed.
struct Vocabulary {
  std::vector<Operator> operators;
  /// In rising order.
  std::vector<Word> constants;

  bool admits(const Function &function, Word mask) const;
  std::string describe() const;
};

/// The enumerator tells values apart by this many examples at most.
inline constexpr size_t kMostLanes = 24;

struct Enumeration {
  std::span<const Example> examples;
  Vocabulary vocabulary;
  /// The statements that compute no output.
  unsigned helpers;
  CostModel model;
  Word mask;
};

/// Offers each program that fits the examples and costs less than `bound`,
/// which `offer` may lower. It stops early, and returns nothing, if `offer`
/// returns false. Otherwise it has been through the whole space, and returns
/// how many candidates that took.
std::optional<uint64_t>
enumerate(const Enumeration &task, const Cost &bound, Monitor &monitor,
          const std::function<bool(const Function &)> &offer);

} // namespace lavm::synthesis

#endif // LAVM_LIB_SYNTHESIS_ENUMERATOR_H
