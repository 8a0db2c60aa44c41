//===- Sprint.h - The literal step, tuned for the usual case --------------===//
//
// Most machines halt within a few dozen steps, so these steps decide the speed
// of a census. Anything unusual is left to the general step.
//
//===----------------------------------------------------------------------===//

#ifndef LAVM_RUNTIME_CPU_SPRINT_H
#define LAVM_RUNTIME_CPU_SPRINT_H

#include "lavm/Runtime/Instance.h"

namespace lavm::cpu {

/// Takes steps for as long as no address wraps, nothing past the extent is
/// touched, and the machine cannot be halting.
template <bool Packed, typename Cell>
LAVM_INLINE void takeUsualSteps(const Shape<Cell> &shape,
                                Configuration<Cell> &state, uint64_t limit) {
  constexpr size_t kWidth = Packed ? 1 : 2;
  const Cell mask = shape.mask;
  const size_t end = std::min<uint64_t>(state.extent, mask);
  Cell *const memory = state.memory;
  size_t pc = state.pc;
  Cell acc = state.acc;
  uint64_t left = limit - state.steps;
  for (const size_t lastPc = end - std::min(end, kWidth);
       left != 0 && pc < lastPc; --left) {
    size_t opcode = Packed ? memory[pc] & 7 : memory[pc],
           operand = Packed ? memory[pc] >> 3 : memory[pc + 1];
    if (operand >= end)
      break;
    Cell cell = memory[operand];
    if (opcode - size_t(Opcode::Lod) <=
        size_t(Opcode::Bnz) - size_t(Opcode::Lod)) {
      // Indexing picks the outcome: a branch on the opcode would mostly be
      // missed.
      const Cell accs[] = {0, Cell(operand), acc + cell, acc * cell, acc, acc};
      size_t jumps = -size_t((opcode == size_t(Opcode::Bnz)) & (acc != 0));
      size_t next = ((pc + kWidth) & ~jumps) | (operand & jumps);
      if (next == pc)
        break;
      memory[operand] =
          cell ^ ((cell ^ acc) & -Cell(opcode == size_t(Opcode::Sto)));
      acc = accs[opcode] & mask;
      pc = next;
      continue;
    }
    if (opcode == size_t(Opcode::Rd) && state.inputCursor != shape.inputWords) {
      memory[operand] = state.inputCursor < state.inputLength
                            ? Cell(state.input[state.inputCursor])
                            : 0;
      ++state.inputCursor;
    } else if (opcode != size_t(Opcode::Pri)) {
      break;
    } else if (state.outputLength != shape.outputWords) {
      state.output[state.outputLength++] = cell;
    }
    pc += kWidth;
  }
  state.pc = Cell(pc);
  state.acc = acc;
  state.steps = limit - left;
}

/// The same result as `stepUntil`.
template <typename Cell>
bool sprintUntil(const Shape<Cell> &shape, Configuration<Cell> &state,
                 uint64_t limit) {
  do {
    if (shape.packed)
      takeUsualSteps<true>(shape, state, limit);
    else
      takeUsualSteps<false>(shape, state, limit);
    if (state.steps == limit)
      return isHalted(shape, state);
  } while (!step(shape, state).halted);
  return true;
}

} // namespace lavm::cpu

#endif // LAVM_RUNTIME_CPU_SPRINT_H
