//===- Passes.td - The passes ---------------------------------------------===//

#ifndef LAVM_PASSES_TD
#define LAVM_PASSES_TD

include "mlir/Pass/PassBase.td"

def ConvertArrToRaspPass : Pass<"convert-arr-to-rasp", "::mlir::ModuleOp"> {
  let summary = "Lower control flow to BNZ and JMP, and statements to instructions";
  let description = [{
    Turns each `arr.func` into a `rasp.program` by the language's lowering rules.
    Jumps name labels, and arrays become cells after the code. A value that no
    single statement could express is kept in a cell of its own. It is an error
    if the program does not fit the machine.
  }];
  let dependentDialects = ["::lavm::rasp::RaspDialect"];
}

def ConvertRaspToLLVMPass : Pass<"convert-rasp-to-llvm", "::mlir::ModuleOp"> {
  let summary = "Lower programs to functions of the LLVM dialect";
  let description = [{
    This is the lowering that the fast engine's JIT uses. Each program, with its
    addresses assigned, becomes a function that resumes a machine and counts its
    steps exactly. It returns at a halt, at an instruction that may have been
    overwritten, or near the end of its budget; the literal step goes on from
    there. `lavm/Runtime/NativeAbi.h` defines the arguments.
  }];
  let dependentDialects = ["::mlir::LLVM::LLVMDialect"];
}

def ExpandPseudoOpsPass
    : Pass<"rasp-expand-pseudo-ops", "::lavm::rasp::ProgramOp"> {
  let summary = "Expand JMP and HLT";
  let description = [{
    `rasp.jmp x` becomes `rasp.lod 1` and `rasp.bnz x`. `rasp.hlt` becomes as many
    zero words as an instruction has.
  }];
}

def AssignAddressesPass
    : Pass<"rasp-assign-addresses", "::lavm::rasp::ProgramOp"> {
  let summary = "Replace labels and cells by their addresses";
  let description = [{
    Lays the operations out in order from address 0, makes every operand a
    number, and removes the labels. Cells keep their names, for the reader.
  }];
}

#endif // LAVM_PASSES_TD
