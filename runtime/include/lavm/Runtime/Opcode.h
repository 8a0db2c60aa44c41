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
/// The second column is for the classic machine.
inline constexpr std::string_view kMnemonics[kNumOpcodes][2] = {
    {"HLT", "HLT"}, {"LOD", "LOD"}, {"ADD", "ADD"}, {"MUL", "SUB"},
    {"STO", "STO"}, {"BNZ", "BPA"}, {"RD", "RD"},   {"PRI", "PRI"}};

constexpr std::string_view getMnemonic(Opcode opcode,
                                       Encoding encoding = Encoding::Pair) {
  return kMnemonics[unsigned(opcode)][encoding == Encoding::Classic];
}

/// Looks up a mnemonic in capitals.
constexpr std::optional<Opcode>
lookupMnemonic(std::string_view mnemonic, Encoding encoding = Encoding::Pair) {
  for (unsigned code = 0; code < kNumOpcodes; ++code)
    if (getMnemonic(Opcode(code), encoding) == mnemonic)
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
