//===- InvariantSearch.h - Proving that no halt can be reached ------------===//

#ifndef LAVM_RUNTIME_DECIDE_INVARIANTSEARCH_H
#define LAVM_RUNTIME_DECIDE_INVARIANTSEARCH_H

#include "lavm/Runtime/Certificate.h"

namespace lavm::decide {

struct InvariantProof {
  Invariant invariant;
  /// `ConstantGuard`, or `Modular` if some guard is known only in its low bits.
  Reason reason;
};

/// Follows the machine along every branch that it might take, knowing only the
/// low bits of each cell. States at one address stay apart if they differ in
/// their lowest `splitBits` bits, and are merged otherwise. Gives up after
/// about `effort` work.
std::optional<InvariantProof> findInvariant(const Shape<Word> &shape,
                                            const Configuration<Word> &state,
                                            unsigned splitBits,
                                            uint64_t effort);

} // namespace lavm::decide

#endif // LAVM_RUNTIME_DECIDE_INVARIANTSEARCH_H
