//===- MlirInput.h - Reading MLIR's own formats ---------------------------===//

#ifndef LAVM_OPT_MLIRINPUT_H
#define LAVM_OPT_MLIRINPUT_H

#include "lavm/Runtime/Machine.h"
#include "lavm/Support/SourceText.h"

#include "mlir/IR/AsmState.h"
#include "mlir/IR/BuiltinOps.h"

namespace lavm::tools {

/// MLIR's parser is recursive, and has no limit of its own. Throws
/// `SourceError`.
void checkNesting(const SourceText &source);

/// Parses text or bytecode. Throws `Error` if `flags` contradict the machine
/// that it records.
mlir::OwningOpRef<mlir::ModuleOp> parseMlir(const std::string &name,
                                            llvm::StringRef contents,
                                            const MachineRequest &flags,
                                            const mlir::ParserConfig &config);

/// Checks that the module's printed form parses back to the same operations.
mlir::LogicalResult verifyRoundTrip(mlir::ModuleOp module);

} // namespace lavm::tools

#endif // LAVM_OPT_MLIRINPUT_H
