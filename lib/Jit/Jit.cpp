//===- Jit.cpp - The library that compiles a running machine --------------===//

#include "lavm/Conversion/RaspToLLVM.h"
#include "lavm/Runtime/NativeAbi.h"

#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/Target/LLVMIR/Dialect/Builtin/BuiltinToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/LLVMIR/LLVMToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Export.h"
#include "llvm/ExecutionEngine/Orc/LLJIT.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Support/TargetSelect.h"

#include <mutex>

using namespace lavm;

static constexpr llvm::StringLiteral kFunctionName = "run";
/// LLVM's time grows faster than a function does.
static constexpr size_t kMostBlocks = 1 << 14;

static std::unique_ptr<llvm::Module> lower(const Machine &machine,
                                           std::span<const Word> memory,
                                           Word pc, llvm::LLVMContext &target,
                                           uint32_t &extent) {
  mlir::MLIRContext context(mlir::MLIRContext::Threading::DISABLED);
  context.loadDialect<mlir::LLVM::LLVMDialect>();
  mlir::registerBuiltinDialectTranslation(context);
  mlir::registerLLVMDialectTranslation(context);
  mlir::Location loc = mlir::UnknownLoc::get(&context);
  mlir::OwningOpRef<mlir::ModuleOp> module = mlir::ModuleOp::create(loc);
  mlir::OpBuilder builder(module->getBodyRegion());
  extent =
      buildNativeFunction(builder, loc, kFunctionName, machine, memory, pc);
  if (module->getBody()->front().getRegion(0).getBlocks().size() > kMostBlocks)
    return nullptr;
  return mlir::translateModuleToLLVMIR(*module, target);
}

/// No loop pass runs: a closed form for a loop would be skipping, which is the
/// engine's decision.
static llvm::Error optimize(llvm::Module &module) {
  llvm::LoopAnalysisManager loops;
  llvm::FunctionAnalysisManager functions;
  llvm::CGSCCAnalysisManager callGraph;
  llvm::ModuleAnalysisManager modules;
  llvm::PassBuilder builder;
  builder.registerModuleAnalyses(modules);
  builder.registerCGSCCAnalyses(callGraph);
  builder.registerFunctionAnalyses(functions);
  builder.registerLoopAnalyses(loops);
  builder.crossRegisterProxies(loops, functions, callGraph, modules);
  llvm::ModulePassManager passes;
  if (llvm::Error error = builder.parsePassPipeline(
          passes, "function(simplifycfg,sroa,sccp,early-cse,instcombine<no-"
                  "verify-fixpoint>,simplifycfg,adce)"))
    return error;
  passes.run(module, modules);
  return llvm::Error::success();
}

static llvm::Error compileOrFail(const Machine &machine,
                                 std::span<const Word> memory, Word pc,
                                 native::Code &code) {
  static std::once_flag initialized;
  std::call_once(initialized, [] {
    llvm::InitializeNativeTarget();
    llvm::InitializeNativeTargetAsmPrinter();
  });
  auto context = std::make_unique<llvm::LLVMContext>();
  std::unique_ptr<llvm::Module> module =
      lower(machine, memory, pc, *context, code.extent);
  if (!module)
    return llvm::createStringError("the program is too large");
  llvm::Expected<std::unique_ptr<llvm::orc::LLJIT>> jit =
      llvm::orc::LLJITBuilder().create();
  if (!jit)
    return jit.takeError();
  module->setDataLayout((*jit)->getDataLayout());
  if (llvm::Error error = optimize(*module))
    return error;
  if (llvm::Error error =
          (*jit)->addIRModule({std::move(module), std::move(context)}))
    return error;
  llvm::Expected<llvm::orc::ExecutorAddr> address =
      (*jit)->lookup(kFunctionName);
  if (!address)
    return address.takeError();
  code.function = address->toPtr<native::Function>();
  code.handle = jit->release();
  return llvm::Error::success();
}

extern "C" __attribute__((visibility("default")))
const native::Compiler lavmJitCompiler = {
    LAVM_VERSION,
    // A failure costs only speed, since the interpreter takes over.
    [](const Machine *machine, const Word *memory, uint32_t size, Word pc,
       native::Code *code) {
      return !llvm::errorToBool(
          compileOrFail(*machine, {memory, size}, pc, *code));
    },
    [](void *handle) { delete static_cast<llvm::orc::LLJIT *>(handle); },
};
