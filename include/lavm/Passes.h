//===- Passes.h - The passes and their pipelines --------------------------===//

#ifndef LAVM_PASSES_H
#define LAVM_PASSES_H

#include "lavm/Dialect/Rasp/RaspOps.h"

#include "mlir/Pass/Pass.h"

namespace lavm {

#define GEN_PASS_DECL
#include "lavm/Passes.h.inc"

/// Adds the passes of `--lower-to-rasp`.
void buildLowerToRaspPipeline(mlir::OpPassManager &manager);

/// Adds the passes of `--optimize`, which take array programs as far as
/// labelled instructions. They keep outputs and halting, but not step counts.
void buildOptimizePipeline(mlir::OpPassManager &manager);

/// Adds the passes of `--lower-to-llvm`.
void buildLowerToLLVMPipeline(mlir::OpPassManager &manager);

/// Makes the passes and pipelines available by name.
void registerPassesAndPipelines();

/// Adds the dialects that lavm's IR may hold.
void registerDialects(mlir::DialectRegistry &registry);

} // namespace lavm

#endif // LAVM_PASSES_H
