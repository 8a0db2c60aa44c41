//===- SymbolicRun.h - Running a function on unknown inputs ---------------===//

#ifndef LAVM_LIB_SYNTHESIS_SYMBOLICRUN_H
#define LAVM_LIB_SYNTHESIS_SYMBOLICRUN_H

#include "Synthesis/Terms.h"
#include "lavm/Support/Monitor.h"
#include "lavm/Syntax/Ast.h"

namespace lavm::synthesis {

/// Turns whose guard is a known number cost the solver nothing, so they have a
/// bound of their own, over the whole function.
inline constexpr uint64_t kMostKnownTurns = 1 << 16;

struct SymbolicResult {
  /// What the function prints, on the inputs for which it is not cut short.
  std::vector<Polynomial> output;
  /// Holds for the inputs on which some loop runs past the bound.
  z3::expr isCutShort;
};

SymbolicResult runSymbolically(const Function &function, const Machine &machine,
                               unsigned unroll, z3::context &context,
                               Terms &terms, Monitor &monitor);

} // namespace lavm::synthesis

#endif // LAVM_LIB_SYNTHESIS_SYMBOLICRUN_H
