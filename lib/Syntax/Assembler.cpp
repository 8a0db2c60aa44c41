//===- Assembler.cpp - From assembly to words -----------------------------===//

#include "lavm/Runtime/Classic.h"
#include "lavm/Support/BigInt.h"
#include "lavm/Syntax/Assembly.h"

using namespace lavm;

static Word evaluate(const AsmOperand &operand, unsigned bits,
                     const AsmProgram &program, const SourceText &source) {
  uint64_t address =
      operand.label.empty() ? 0 : program.addresses.at(operand.label);
  Literal value = parseLiteral(operand.number).value_or(Literal());
  value.negative = operand.negative;
  value = value.plus(address);
  if (std::optional<Word> word = value.toWord(bits))
    return *word;
  std::string written = value.exceeds64Bits ? std::string(operand.number)
                                            : std::to_string(value.magnitude);
  source.failAt(operand.offset, "{}",
                describeMisfit((value.negative ? "-" : "") + written, bits));
}

/// Calls `instruct(opcode, operand)` or `place(operand)` for each part of the
/// program. They append to `words`, where every encoding has 0 for zero.
template <typename Instruct, typename Place>
static void expand(const AsmProgram &program, Instruct instruct, Place place,
                   std::vector<Word> &words) {
  for (const AsmItem &item : program.items) {
    if (item.kind == AsmItem::Jmp)
      instruct(Opcode::Lod, AsmOperand{.number = "1"});
    if (item.kind == AsmItem::Jmp || item.kind == AsmItem::Instruction)
      instruct(item.kind == AsmItem::Jmp ? Opcode::Bnz : item.opcode,
               item.operand);
    else if (item.kind == AsmItem::Data)
      place(item.operand);
    else
      words.resize(words.size() + item.size);
  }
}

static std::vector<Word> encodeClassic(const AsmProgram &program) {
  std::vector<Word> bytes;
  auto place = [&](const AsmOperand &operand) {
    mpz_class number = parseBigInt(operand.number).value_or(0);
    classic::appendWord(
        bytes,
        (operand.label.empty() ? 0 : program.addresses.at(operand.label)) +
            (operand.negative ? -number : number));
  };
  expand(
      program,
      [&](Opcode opcode, const AsmOperand &operand) {
        classic::appendWord(bytes, unsigned(opcode));
        place(operand);
      },
      place, bytes);
  return bytes;
}

std::vector<Word> lavm::encode(const AsmProgram &program,
                               const Machine &machine,
                               const SourceText &source) {
  if (machine.isClassic())
    return encodeClassic(program);
  std::vector<Word> words;
  words.reserve(program.size);
  expand(
      program,
      [&](Opcode opcode, const AsmOperand &operand) {
        appendInstruction(words, machine, opcode,
                          evaluate(operand, machine.wordBits, program, source));
      },
      [&](const AsmOperand &operand) {
        words.push_back(
            evaluate(operand, machine.getCellBits(), program, source));
      },
      words);
  return words;
}

std::unique_ptr<ProgramStream> lavm::assemble(const SourceText &source,
                                              const CompileOptions &options) {
  AsmParser parser(source, options.machine);
  Machine machine = parser.getRequest().resolve();
  std::deque<ProgramList> chunks(1);
  while (!parser.isAtEnd()) {
    AsmProgram program = parser.parseProgram();
    chunks.back().append(encode(program, machine, source), program.arity);
  }
  machine = parser.getRequest().resolve(chunks.back().getNeeds());
  return streamPrograms(machine, std::move(chunks));
}
