//===- CpuEngines.h - The engines that run on the CPU ---------------------===//

#ifndef LAVM_RUNTIME_CPU_CPUENGINES_H
#define LAVM_RUNTIME_CPU_CPUENGINES_H

#include "lavm/Runtime/Engine.h"

namespace lavm::cpu {

std::unique_ptr<Engine> createReferenceEngine(const Machine &machine,
                                              const EngineOptions &options);
std::unique_ptr<Engine> createBitsliceEngine(const Machine &machine,
                                             const EngineOptions &options);

/// Compiling takes tens of milliseconds, so a machine gets native code only
/// after it has run `stretch` steps in a row in a fused tier, and while it has
/// `remaining` to go.
struct NativeThresholds {
  uint64_t stretch = 1 << 22;
  uint64_t remaining = 1 << 27;
};

std::unique_ptr<Engine> createFastEngine(const Machine &machine,
                                         const EngineOptions &options,
                                         NativeThresholds native = {});

} // namespace lavm::cpu

#endif // LAVM_RUNTIME_CPU_CPUENGINES_H
