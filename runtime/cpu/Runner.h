//===- Runner.h - A machine that outlived its first steps -----------------===//

#ifndef LAVM_RUNTIME_CPU_RUNNER_H
#define LAVM_RUNTIME_CPU_RUNNER_H

#include "lavm/Runtime/Instance.h"

namespace lavm::cpu {

/// A tier advances a runner to some point strictly before `limit`, or leaves it
/// alone. A literal step must follow, as `FusedEntry` explains.
template <typename Cell>
struct Runner : Instance<Cell> {
  using Instance<Cell>::Instance;

  size_t job = 0;
  uint64_t limit = 0;
  /// The literal steps to take before a tier is tried again.
  uint64_t patience = 0;
  /// How long the machine runs between two attempts to skip.
  uint64_t stint = 0;
  /// Its step count when it was last handed to a tier, and how far it then got.
  uint64_t handedOverAt = 0;
  uint64_t lastStretch = 0;
};

} // namespace lavm::cpu

#endif // LAVM_RUNTIME_CPU_RUNNER_H
