//===- Export.h - From MLIR to programs -----------------------------------===//

#ifndef LAVM_TARGET_EXPORT_H
#define LAVM_TARGET_EXPORT_H

#include "lavm/Dialect/Rasp/RaspOps.h"
#include "lavm/Runtime/Program.h"

namespace lavm {

/// Whether `--lower-to-rasp` has nothing left to do that exporting needs.
bool isLowered(mlir::ModuleOp module);

/// Appends the words of a program that `--lower-to-rasp` has finished with.
mlir::LogicalResult exportProgram(rasp::ProgramOp program,
                                  const MachineRequest &request,
                                  ProgramList &programs);

/// The same for every program of a module, which may hold nothing else.
mlir::LogicalResult exportPrograms(mlir::ModuleOp module,
                                   ProgramList &programs);

} // namespace lavm

#endif // LAVM_TARGET_EXPORT_H
