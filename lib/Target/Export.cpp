//===- Export.cpp - From MLIR to programs ---------------------------------===//

#include "lavm/Target/Export.h"
#include "Conversion/ProgramConversion.h"

using namespace mlir;

static bool isUnresolved(Operation &op) {
  auto user = dyn_cast<lavm::rasp::OperandOpInterface>(op);
  return isa<lavm::rasp::JmpOp>(op) || (user && user.getLabelAttr());
}

bool lavm::isLowered(ModuleOp module) {
  return llvm::all_of(*module.getBody(), [](Operation &op) {
    auto program = dyn_cast<rasp::ProgramOp>(op);
    return program && llvm::none_of(*program.getBody(), isUnresolved);
  });
}

LogicalResult lavm::exportProgram(rasp::ProgramOp program,
                                  const MachineRequest &request,
                                  ProgramList &programs) {
  Machine machine = request.resolve();
  if (std::optional<std::string> overflow =
          request.explainOverflow(rasp::getSizeInWords(program, machine)))
    return emitError(program.getLoc(), *overflow);
  SmallVector<Word, 256> words;
  for (Operation &op : *program.getBody()) {
    auto user = dyn_cast<rasp::OperandOpInterface>(op);
    if (isUnresolved(op))
      return op.emitOpError(
          "is not yet a real instruction; run --lower-to-rasp first");
    if (!user) {
      words.append(rasp::getSizeInWords(&op, machine), 0);
      continue;
    }
    std::optional<Opcode> opcode = rasp::getOpcode(&op);
    if (failed(
            verifyFitsWord(&op, user.getOffset(),
                           opcode ? machine.wordBits : machine.getCellBits())))
      return failure();
    if (opcode)
      appendInstruction(words, machine, *opcode, Word(user.getOffset()));
    else
      words.push_back(Word(user.getOffset()) & machine.getCellMask());
  }

  programs.append(words, {program.getInputs(), program.getOutputs()});
  return success();
}

LogicalResult lavm::exportPrograms(ModuleOp module, ProgramList &programs) {
  MachineRequest request = rasp::getMachineRequest(module);
  for (Operation &op : *module.getBody()) {
    auto program = dyn_cast<rasp::ProgramOp>(op);
    if (!program)
      return op.emitOpError("is not a rasp.program, so it cannot be exported");
    if (failed(exportProgram(program, request, programs)))
      return failure();
  }
  return success();
}
