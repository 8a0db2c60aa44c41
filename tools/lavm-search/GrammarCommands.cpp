//===- GrammarCommands.cpp - count, sample, rank and unrank ---------------===//

#include "lavm-search/Commands.h"
#include "lavm/Runtime/Image.h"
#include "lavm/Support/BigInt.h"
#include "lavm/Syntax/Compile.h"
#include "lavm/Syntax/Parser.h"
#include "lavm/Syntax/Printer.h"

using namespace lavm;
using namespace lavm::tools;

namespace {

struct Count : SearchFlags {
  void addFlags(Command &command) {
    addGrammarFlags(command);
    command.require();
  }

  void run() const {
    writeFile(
        outputPath,
        ProgramSpace(options.length, options.withBrk).getCount().get_str() +
            "\n");
  }
};

struct Unrank : SearchFlags {
  std::string index;

  void addFlags(Command &command) {
    command.addText("index", "K", index, "From 0 to the count less 1");
    command.require();
    addGrammarFlags(command);
    command.require();
  }

  void run() {
    std::erase(index, '_');
    std::optional<uint64_t> small = parseCount(index);
    std::optional<mpz_class> number =
        small ? mpz_class(*small) : parseBigInt(index);
    if (!number)
      fail<UsageError>(
          "the index {} is not a whole number; write one above 2^64 in full",
          quote(index));
    writeFile(
        outputPath,
        printOnOneLine(
            ProgramSpace(options.length, options.withBrk).unrank(*number)) +
            "\n");
  }
};

struct Rank : SearchFlags {
  std::string path;

  void addFlags(Command &command) {
    command.addText(
        "programs", "FILE", path,
        "Core programs; without --length, each is ranked within its own");
    command.require();
    options.length = 0;
    addGrammarFlags(command);
  }

  void run() const {
    requireDistinctFiles({path}, {outputPath});
    InputFile input(path);
    SourceText source(input.getName(), input.readAll());
    OutputFile output(outputPath);
    Parser parser(source, {});
    std::map<unsigned, ProgramSpace> spaces;
    Function function;
    do {
      parser.parseFunction(function);
      if (std::optional<CoreViolation> violation =
              findViolation(function, options.withBrk))
        source.failAt(violation->offset,
                      "the program is not in the core grammar: {}",
                      violation->cause);
      unsigned length = kHeaderLength + countTokens(function.body);
      if (length > kMaxLength)
        source.failAt(function.offset,
                      "the program has length {}, and the limit is {}", length,
                      kMaxLength);
      if (options.length != 0 && length != options.length)
        source.failAt(function.offset, "the program has length {}, not {}",
                      length, options.length);
      output.write(spaces.try_emplace(length, length, options.withBrk)
                       .first->second.rank(function)
                       .get_str() +
                   "\n");
    } while (!parser.isAtEnd());
    output.commit();
  }
};

class Sample : SearchFlags {
public:
  void addFlags(Command &command) {
    command.addChoice("--emit", emit, {"arr", "image"},
                      "One program a line (default), or an image");
    addThreadsFlag(command, options.engine.threads);
    addGrammarFlags(command);
    command.require();
    addCountFlags(command);
    addMachineFlags(command, options.machine);
    command.setExamples(
        "  lavm-search sample --length 100 --count 1e6 --emit image -o "
        "image.bin\n  lavm-search sample --length 21 --all");
  }

  void run() {
    options = getOptions();
    Sampler sampler(ProgramSpace(options.length, options.withBrk),
                    all ? Sampler::Method::Enumerate
                        : Sampler::Method::Automatic);
    uint64_t total = getCount(sampler);
    OutputFile output(outputPath);
    if (emit == Emit::Image && output.isTerminal())
      fail<UsageError>("an image is binary; name a file with -o");
    Stopwatch stopwatch;
    Progress progress(
        [&] { return describeProgress(done, total, stopwatch.getSeconds()); });
    // A status would only get in the way of programs on the same terminal.
    auto hidden =
        output.isTerminal() ? progress.hide() : std::unique_lock<std::mutex>();
    if (emit == Emit::Image)
      writeImage(sampler, total, output);
    else
      writeText(sampler, total, output);
    output.commit();
  }

private:
  enum class Emit : uint8_t { Arr, Image };

  /// Folds each program of a chunk into a `Part` in parallel, and delivers the
  /// parts in order.
  template <typename Part, typename Add, typename Deliver>
  void forEachProgram(const Sampler &sampler, uint64_t total, Add add,
                      Deliver deliver) {
    uint64_t next = 0;
    runPipeline(resolveThreads(options.engine.threads), [&]() -> Task {
      options.engine.monitor->poll();
      uint64_t first =
          std::exchange(next, next + std::min<uint64_t>(total - next, 2048));
      if (first == next)
        return {};
      return [&, first, end = next] {
        Part part;
        Function function;
        FunctionCompiler compiler(options.machine);
        for (uint64_t index = first; index != end; ++index) {
          sampler.sample(options.seed, index, function);
          add(part, function, compiler, index);
        }
        return [&, end, part = std::move(part)] {
          deliver(part);
          done = end;
        };
      };
    });
  }

  void writeText(const Sampler &sampler, uint64_t total, OutputFile &output) {
    auto print = [](std::string &text, const Function &function,
                    FunctionCompiler &, uint64_t) {
      text.append(printOnOneLine(function)) += '\n';
    };
    forEachProgram<std::string>(
        sampler, total, print,
        [&](const std::string &text) { output.write(text); });
  }

  void writeImage(const Sampler &sampler, uint64_t total, OutputFile &output) {
    auto compile = [&](ProgramList &programs, const Function &function,
                       FunctionCompiler &compiler, uint64_t index) {
      if (!compiler.compile(function, programs))
        fail(
            "program {}: {}", index,
            options.machine.explainMisfit(compiler.getLastSize()).value_or(""));
    };
    // The header records the machine, which may depend on the largest program.
    Needs needs;
    if (options.machine.resolve() !=
        options.resolveMachine(ProgramSpace(options.length, options.withBrk)))
      forEachProgram<ProgramList>(sampler, total, compile,
                                  [&](const ProgramList &programs) {
                                    needs.include(programs.getNeeds());
                                  });
    ImageWriter writer(options.machine.resolve(needs),
                       [&](std::string_view bytes) { output.write(bytes); });
    forEachProgram<ProgramList>(
        sampler, total, compile,
        [&](const ProgramList &programs) { writer.append(programs); });
    writer.finish();
  }

  Emit emit = Emit::Arr;
  std::atomic<uint64_t> done = 0;
};

} // namespace

void tools::addGrammarCommands(Command &tool) {
  addSubcommand<Count>(tool, "count", "Count the programs of a length");
  addSubcommand<Sample>(tool, "sample",
                        "Draw programs uniformly, or list them all");
  addSubcommand<Rank>(tool, "rank", "Give each program's index");
  addSubcommand<Unrank>(tool, "unrank", "Give the program that has an index");
}
