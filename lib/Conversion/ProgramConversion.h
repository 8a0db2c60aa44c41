//===- ProgramConversion.h - What every lowering of arr.func shares -------===//

#ifndef LAVM_LIB_CONVERSION_PROGRAMCONVERSION_H
#define LAVM_LIB_CONVERSION_PROGRAMCONVERSION_H

#include "lavm/Dialect/Arr/ArrOps.h"
#include "lavm/Dialect/Rasp/RaspOps.h"

namespace lavm {

/// Replaces each function of `module` by a program that `fill` builds, in
/// parallel, and checks that the programs fit the machine.
mlir::LogicalResult convertFunctions(
    mlir::ModuleOp module,
    llvm::function_ref<mlir::LogicalResult(arr::FuncOp, rasp::ProgramOp,
                                           const Machine &)>
        fill);

/// Emits an error at `op` unless `value` fits a word of `bits` bits.
mlir::LogicalResult verifyFitsWord(mlir::Operation *op, int64_t value,
                                   unsigned bits);

} // namespace lavm

#endif // LAVM_LIB_CONVERSION_PROGRAMCONVERSION_H
