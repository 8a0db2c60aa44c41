//===- Assembler.cpp - From assembly to words -----------------------------===//

#include "lavm/Support/Number.h"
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

std::vector<Word> lavm::encode(const AsmProgram &program,
                               const Machine &machine, const SourceText &source,
                               std::vector<size_t> *origins) {
  std::vector<Word> words;
  words.reserve(program.size);
  auto put = [&](Opcode opcode, Word operand) {
    appendInstruction(words, machine, opcode, operand);
  };
  for (const AsmItem &item : program.items) {
    switch (item.kind) {
    case AsmItem::Instruction:
      put(item.opcode,
          evaluate(item.operand, machine.wordBits, program, source));
      break;
    case AsmItem::Jmp:
      put(Opcode::Lod, 1);
      put(Opcode::Bnz,
          evaluate(item.operand, machine.wordBits, program, source));
      break;
    case AsmItem::Data:
      words.push_back(
          evaluate(item.operand, machine.getCellBits(), program, source));
      break;
    case AsmItem::Zeros:
    case AsmItem::Label:
      words.resize(words.size() + item.size);
      break;
    }
    if (origins)
      origins->resize(words.size(), item.offset);
  }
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
