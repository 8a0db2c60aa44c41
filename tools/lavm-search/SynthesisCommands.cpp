//===- SynthesisCommands.cpp - synth and equiv ----------------------------===//

#include "lavm-search/Commands.h"
#include "lavm-search/SavedState.h"
#include "lavm/Support/File.h"
#include "lavm/Support/Fingerprint.h"
#include "lavm/Syntax/Parser.h"
#include "lavm/Syntax/Printer.h"

#include <fmt/format.h>

using namespace lavm;
using namespace lavm::tools;

static constexpr double kUsualSeconds = 45;

namespace {

struct ProofFlags : SearchFlags {
  SynthesisOptions settings;
  double seconds = kUsualSeconds;

  void addProofFlags(Command &command) {
    addOutputFlags(command, outputPath);
    command.beginGroup("Limits");
    command.addSeconds("--seconds", seconds,
                       "Stop after this long (default: 45)");
    command.addCount("--memory-limit", settings.solverMemoryMiB,
                     "The MiB that the solver may use (default: 4096)", 32,
                     UINT32_MAX);
    command.addCount("--unroll", settings.unroll,
                     "The turns of a loop that a proof follows (default: 16)",
                     0, 1 << 16);
    addSeedFlag(command);
    addEngineFlags(command, options.engine);
    addMachineFlags(command, options.machine);
  }

  void finishParsing() {
    options = getOptions();
    settings.machine = options.machine;
    settings.engine = options.engine;
    settings.seed = options.seed;
  }

  Function readFunction(const std::string &path) const {
    InputFile file(path);
    return parseOnlyFunction(SourceText(file.getName(), file.readAll()),
                             options.machine, printWarning);
  }
};

class Equiv : ProofFlags {
public:
  void addFlags(Command &command) {
    command.addText("first", "A.arr", paths[0], "A program");
    command.require();
    command.addText("second", "B.arr", paths[1], "Another");
    command.require();
    command.addChoice("--format", format, {"table", "json"},
                      "How to print the verdict (default: table)");
    addProofFlags(command);
    command.setExamples(
        "  lavm-search equiv examples/matmul2x2.arr examples/strassen.arr");
  }

  void run() {
    finishParsing();
    requireDistinctFiles({paths[0], paths[1]}, {outputPath});
    Function first = readFunction(paths[0]), second = readFunction(paths[1]);
    OutputFile output(outputPath);
    if (options.machine.resolve().isPacked())
      printNote("warning: programs read no input on this machine, so they are "
                "compared on zeros alone");
    Comparison result;
    runFor(seconds, [&](StatusLine &status) {
      status.set("comparing");
      result = compare(first, second, settings);
    });
    std::string_view verdict = getVerdictName(result.verdict);
    if (format == Format::Json)
      output.write(
          fmt::format(R"({{"verdict":"{}","input":[{}],"explanation":{}}})"
                      "\n",
                      verdict, fmt::join(result.input, ","),
                      json::Value(result.explanation).dump()));
    else if (result.verdict == Verdict::Different)
      output.write(fmt::format("{}: on the input {}, {}\n", verdict,
                               fmt::join(result.input, ","),
                               result.explanation));
    else
      output.write(fmt::format("{}: {}\n", verdict, result.explanation));
    output.commit();
  }

private:
  enum class Format : uint8_t { Table, Json };

  std::string paths[2];
  Format format = Format::Table;
};

class Synth : ProofFlags {
public:
  void addFlags(Command &command) {
    command.addText("--examples", "FILE.csv", examplesPath,
                    "Rows of inputs and then outputs");
    command.addCount("--outputs", outputs,
                     "How many of the last columns are outputs (default: 1)", 1,
                     kMaxTapeWords);
    command.addText("--like", "PROG.arr", likePath, "A program to equal");
    command.addChoice("--cost", settings.cost,
                      {"statements", "multiplications", "steps"},
                      "What to minimise (default: statements)");
    command.addOption(
        "--constants", "17,255",
        [this](const std::string &text) { constants = text; },
        "Numbers to try besides the small ones");
    addCheckpointFlag(command);
    addProofFlags(command);
    command.setExamples(
        "  lavm-search synth --examples examples/triangular.csv --outputs 1\n  "
        "lavm-search synth --like examples/polynomial.arr");
  }

  void run() {
    finishParsing();
    if (examplesPath.empty() == likePath.empty() ||
        (outputs && examplesPath.empty()))
      fail<UsageError>("give either --examples, with --outputs, or --like");
    requireDistinctFiles({examplesPath, likePath}, {outputPath});
    unsigned wordBits = options.machine.resolve().wordBits;
    settings.constants = parseWords("--constants", constants, wordBits);
    OutputFile output(outputPath);
    std::string specification;
    std::optional<Synthesizer> search;
    if (likePath.empty()) {
      InputFile file(examplesPath);
      std::vector<Example> examples =
          parseExamples(SourceText(file.getName(), file.readAll()),
                        outputs.value_or(1), wordBits, printWarning);
      for (const Example &example : examples)
        specification +=
            fmt::format("{} -> {}\n", fmt::join(example.input, ","),
                        fmt::join(example.output, ","));
      search.emplace(std::move(examples), settings);
    } else {
      Function like = readFunction(likePath);
      specification = printOnOneLine(like);
      search.emplace(like, settings);
    }

    json::Value recorded = getSettings("synth");
    recorded.update(
        {{"the specification's fingerprint", getFingerprint(specification)},
         {"--cost", settings.cost},
         {"--constants", settings.constants},
         {"--unroll", settings.unroll}});
    Checkpoint checkpoint(checkpointPath, recorded);
    checkpoint.resume([&](const json::Value &state) {
      search->restore(toSynthesisState(state));
    });
    auto describe = [&] {
      return fmt::format("// {}\n{}", fmt::join(search->describe(), "\n// "),
                         printIndented(search->getState().best));
    };
    checkpoint.guard([&] { return toJson(search->getState()); },
                     [&] {
                       runFor(seconds, [&](StatusLine &status) {
                         while (search->step()) {
                           status.set("the best so far:\n" + describe());
                           checkpoint.saveIfDue();
                         }
                       });
                     });
    output.write(describe());
    output.commit();
    if (search->getState().standing < SynthesisState::Standing::FitsExamples)
      printNote("warning: no program was found that fits all the examples; try "
                "more --seconds, or --constants");
  }

private:
  std::string examplesPath, likePath, constants;
  std::optional<uint32_t> outputs;
};

} // namespace

void tools::addSynthesisCommands(Command &tool) {
  addSubcommand<Synth>(
      tool, "synth",
      "Find the cheapest program that fits examples or equals another");
  addSubcommand<Equiv>(
      tool, "equiv",
      "Prove two programs equal, or find an input on which they differ");
}
