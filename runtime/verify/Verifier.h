//===- Verifier.h - The parts of the certificate verifier -----------------===//
//
// Nothing in this folder includes a decider's code, on purpose: a mistake would
// have to be made twice to go unnoticed. It is written for reading, not for
// speed.
//
//===----------------------------------------------------------------------===//

#ifndef LAVM_RUNTIME_VERIFY_VERIFIER_H
#define LAVM_RUNTIME_VERIFY_VERIFIER_H

#include "lavm/Runtime/Certificate.h"

namespace lavm::verifier {

/// Proves that `loop` keeps to its path for all its turns and, unless it is
/// endless, moves `state` past it.
void checkLoop(const Shape<Word> &shape, Configuration<Word> &state,
               const Leg &loop, Monitor &monitor);

/// Proves that `state` lies in the invariant, which no step leaves or halts in.
void checkInvariant(const Shape<Word> &shape, const Configuration<Word> &state,
                    const Invariant &invariant);

inline void require(bool holds, std::string_view flaw) {
  if (!holds)
    fail("{}", flaw);
}

} // namespace lavm::verifier

#endif // LAVM_RUNTIME_VERIFY_VERIFIER_H
