//===- Opcode.h - The instruction set -------------------------------------===//

#ifndef LAVM_RUNTIME_OPCODE_H
#define LAVM_RUNTIME_OPCODE_H

#include "lavm/Runtime/Machine.h"
#include <optional>
#include <string_view>

namespace lavm {

/// Every value that is not named here halts the machine, as `Hlt` does.
enum class Opcode : uint8_t { Hlt, Lod, Add, Mul, Sto, Bnz, Rd, Pri };

inline constexpr unsigned kNumOpcodes = 8;

/// The one table behind the assembler, the disassembler and the tracer.
inline constexpr std::string_view kMnemonics[kNumOpcodes] = {
    "HLT", "LOD", "ADD", "MUL", "STO", "BNZ", "RD", "PRI"};

constexpr std::string_view getMnemonic(Opcode opcode) {
  return kMnemonics[unsigned(opcode)];
}

/// Looks up a mnemonic in capitals.
constexpr std::optional<Opcode> lookupMnemonic(std::string_view mnemonic) {
  for (unsigned code = 0; code < kNumOpcodes; ++code)
    if (kMnemonics[code] == mnemonic)
      return Opcode(code);
  return std::nullopt;
}

/// Appends an instruction in the machine's encoding.
template <typename Words>
void appendInstruction(Words &words, const Machine &machine, Opcode opcode,
                       Word operand) {
  operand &= machine.getWordMask();
  if (!machine.isPacked())
    words.push_back(Word(opcode));
  words.push_back(machine.isPacked() ? operand << 3 | Word(opcode) : operand);
}

} // namespace lavm

#endif // LAVM_RUNTIME_OPCODE_H
