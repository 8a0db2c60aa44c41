//===- Pipelines.cpp - Pass pipelines and registration --------------------===//

#include "lavm/Dialect/Arr/ArrOps.h"
#include "lavm/Passes.h"

#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Pass/PassManager.h"

using namespace mlir;

namespace lavm {
#define GEN_PASS_REGISTRATION
#include "lavm/Passes.h.inc"
} // namespace lavm

void lavm::buildLowerToRaspPipeline(OpPassManager &manager) {
  manager.addPass(createConvertArrToRaspPass());
  OpPassManager &programs = manager.nest<rasp::ProgramOp>();
  programs.addPass(createExpandPseudoOpsPass());
  programs.addPass(createAssignAddressesPass());
}

void lavm::buildLowerToLLVMPipeline(OpPassManager &manager) {
  buildLowerToRaspPipeline(manager);
  manager.addPass(createConvertRaspToLLVMPass());
}

void lavm::registerPassesAndPipelines() {
  registerLavmPasses();
  PassPipelineRegistration<>(
      "lower-to-rasp", "Lower to rasp instructions, with addresses assigned",
      buildLowerToRaspPipeline);
  PassPipelineRegistration<>("lower-to-llvm",
                             "Lower to the LLVM dialect, as the JIT does",
                             buildLowerToLLVMPipeline);
}

void lavm::registerDialects(DialectRegistry &registry) {
  registry.insert<arr::ArrDialect, rasp::RaspDialect, LLVM::LLVMDialect>();
}
