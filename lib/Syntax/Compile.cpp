//===- Compile.cpp - From source text to programs, without MLIR -----------===//

#include "lavm/Syntax/Compile.h"
#include "lavm/Support/Pipeline.h"
#include "lavm/Syntax/Parser.h"

using namespace lavm;

template <bool Packed>
bool FunctionCompiler::emit(const Function &function) {
  notes.resize(function.body.size());
  Emitter<Packed> emitter(
      function.body.data(), uint32_t(function.body.size()), function.arity,
      function.getLength(Operand::Scr, machine), notes.data());
  size = emitter.measure();
  if (size > limit)
    return false;
  words.assign(size, 0);
  if (!origins) {
    emitter.emit(words.data(), machine.getWordMask());
    return true;
  }
  unsigned width = machine.getInstructionWords();
  std::vector<uint32_t> statements(emitter.getCodeWords() / width);
  emitter.emit(words.data(), machine.getWordMask(), statements.data());
  origins->clear();
  for (uint32_t statement : statements) {
    bool isPrologue =
        !Packed && origins->size() < size_t(width) * function.arity.inputs;
    size_t outside = isPrologue ? function.offset : function.endOffset;
    origins->insert(origins->end(), width,
                    statement == Emitter<Packed>::kNoOrigin
                        ? outside
                        : function.body[statement].offset);
  }
  return true;
}

bool FunctionCompiler::compile(const Function &function,
                               ProgramList &programs) {
  bool fits = machine.isPacked() ? emit<true>(function) : emit<false>(function);
  if (fits)
    programs.append(words, function.arity);
  return fits;
}

void lavm::compileOrFail(const Function &function,
                         const MachineRequest &request, ProgramList &programs) {
  request.resolve().validate();
  FunctionCompiler compiler(request);
  if (!compiler.compile(function, programs))
    fail("'{}': {}", function.name,
         request.explainMisfit(compiler.getLastSize()).value_or(""));
}

/// Cuts about a mebibyte off `text`, before a line that starts a function.
static std::string_view takePiece(std::string_view &text) {
  size_t cut = 1 << 20;
  while ((cut = text.find("\nfun ", cut)) != std::string_view::npos) {
    // A function may itself be named `fun`, and then a parenthesis follows.
    size_t name = text.find_first_not_of(' ', cut + 4);
    if (name != std::string_view::npos && std::isalpha(uint8_t(text[name])))
      break;
    ++cut;
  }
  std::string_view piece = text.substr(0, cut);
  text.remove_prefix(piece.size());
  return piece;
}

std::unique_ptr<ProgramStream> lavm::compileArr(const SourceText &source,
                                                const CompileOptions &options) {
  std::deque<ProgramList> chunks;
  Needs needs;
  WarningLog warnings;
  auto compilePiece = [&](std::string_view piece) -> Delivery {
    Parser parser(source, piece, options.machine);
    FunctionCompiler compiler(options.machine);
    Function function;
    ProgramList programs;
    while (!parser.isAtEnd()) {
      parser.parseFunction(function);
      if (!compiler.compile(function, programs))
        source.failAt(
            function.offset, "{}",
            options.machine.explainMisfit(compiler.getLastSize()).value_or(""));
    }
    if (options.release)
      options.release(piece);
    return [&, programs = std::move(programs), log = parser.getWarnings()] {
      warnings.append(log);
      needs.include(programs.getNeeds());
      // A copy has no spare capacity.
      chunks.push_back(programs);
    };
  };

  std::string_view rest = source.getText();
  runPipeline(std::min<size_t>(resolveThreads(options.threads),
                               (rest.size() >> 20) + 1),
              [&]() -> Task {
                if (options.monitor)
                  options.monitor->poll();
                if (rest.empty())
                  return {};
                return [&, piece = takePiece(rest)] {
                  return compilePiece(piece);
                };
              });
  if (needs.memoryWords == 0)
    source.failAt(source.getText().size(),
                  "expected a function, but the file has none");
  warnings.report(source, options.warn);
  return streamPrograms(options.machine.resolve(needs), std::move(chunks));
}
