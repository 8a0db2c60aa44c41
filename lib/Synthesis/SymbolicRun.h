//===- SymbolicRun.h - Running a function on unknown inputs ---------------===//

#ifndef LAVM_LIB_SYNTHESIS_SYMBOLICRUN_H
#define LAVM_LIB_SYNTHESIS_SYMBOLICRUN_H

#include "Synthesis/Terms.h"
#include "lavm/Support/Monitor.h"
#include "lavm/Syntax/Ast.h"

namespace lavm::synthesis {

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
