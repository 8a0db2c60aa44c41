//===- Native.h - Native code for a long single run -----------------------===//

#ifndef LAVM_RUNTIME_CPU_NATIVE_H
#define LAVM_RUNTIME_CPU_NATIVE_H

#include "cpu/Runner.h"

namespace lavm::cpu {

/// Loads the JIT on the first call. Returns false if it is not installed, or
/// LAVM_JIT is `off`.
bool isJitAvailable();

/// Compiles the machine as it stands and runs it towards its limit. Returns
/// false, having done nothing, if it cannot be compiled.
template <typename Cell>
bool runNatively(const Machine &machine, Runner<Cell> &runner,
                 Monitor &monitor);

} // namespace lavm::cpu

#endif // LAVM_RUNTIME_CPU_NATIVE_H
