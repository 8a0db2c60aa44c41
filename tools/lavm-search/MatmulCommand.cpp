//===- MatmulCommand.cpp - matmul -----------------------------------------===//

#include "lavm-search/Commands.h"
#include "lavm-search/SavedState.h"
#include "lavm/Support/File.h"
#include "lavm/Support/Number.h"
#include "lavm/Syntax/Printer.h"

using namespace lavm;
using namespace lavm::tools;

static std::vector<uint64_t> parseSides(std::string_view text, size_t count) {
  std::vector<uint64_t> sides;
  for (std::string_view part : split(text, 'x'))
    sides.push_back(parseCount(part).value_or(0));
  if (sides.size() != count || std::ranges::count(sides, 0) != 0)
    fail("{} is not {} positive numbers joined by 'x'", quote(text), count);
  return sides;
}

namespace {
class Matmul : SearchFlags {
public:
  void addFlags(Command &command) {
    command.addOption(
        "--shape", "2x2x2",
        [this](const std::string &text) {
          std::vector<uint64_t> sides = parseSides(text, 3);
          choose(Tensor::ofMatrixProduct(sides[0], sides[1], sides[2]),
                 text + " matrix product");
        },
        "Multiply an NxM matrix by an MxP one");
    command.addOption(
        "--polynomial", "2x2",
        [this](const std::string &text) {
          std::vector<uint64_t> sides = parseSides(text, 2);
          choose(Tensor::ofPolynomialProduct(sides[0], sides[1]),
                 text + " polynomial product");
        },
        "Multiply polynomials with these numbers of terms instead");
    command.addCount(
        "--rank", settings.rank,
        "Stop at this many products (default: go on until the time is up)", 1);
    command.addSeconds("--seconds", seconds,
                       "Stop after this long (default: 50)");
    command.addCount(
        "--walkers", settings.walkers,
        "Random walks side by side, which bounds the threads (default: 64)", 1,
        1 << 16);
    addSeedFlag(command);
    addCheckpointFlag(command);
    addOutputFlags(command, outputPath);
    addEngineFlags(command, options.engine);
    addMachineFlags(command, options.machine);
    command.setExamples("  lavm-search matmul --shape 2x2x2 --rank 7\n  "
                        "lavm-search matmul --polynomial 2x2 --rank 3");
  }

  void assist() {
    BilinearSearch search = makeSearch();
    Cluster::get().serve(
        [&](const json::Value &request) { return answer(search, request); });
  }

  void run() {
    BilinearSearch search = makeSearch();
    // The final test must run after Ctrl-C too.
    EngineOptions testing = options.engine;
    testing.monitor = nullptr;
    testOnRuntime(search.getProgram(), *tensor, options.machine, testing);
    OutputFile output(outputPath);

    json::Value recorded = getSettings("matmul");
    recorded.update({{"the map", name},

                     {"--walkers", settings.walkers}});
    Checkpoint checkpoint(checkpointPath, recorded);
    checkpoint.resume([&](const json::Value &state) {
      search.restore(toBilinearState(state));
    });
    const BilinearSearch::State &state = search.getState();
    Stopwatch stopwatch;
    auto describe = [&, earlierFlips = state.flips] {
      double rate =
          double(state.flips - earlierFlips) / stopwatch.getSeconds() /
          std::min(resolveThreads(settings.threads) * Cluster::get().getSize(),
                   settings.walkers);
      return fmt::format(
          "rank {} after {} flips in {:.2f} s ({} flips/s on each thread)",
          state.best.size(), formatRate(double(state.flips)),
          stopwatch.getSeconds(), formatRate(rate));
    };
    checkpoint.guard([&] { return toJson(state); },
                     [&] {
                       runFor(seconds, [&](StatusLine &status) {
                         while (!search.isFinished()) {
                           runRound(search);
                           status.set(describe());
                           checkpoint.saveIfDue();
                         }
                       });
                     });
    printNote(describe());

    const Function &program = search.getProgram();
    testOnRuntime(program, *tensor, options.machine, testing);
    auto additions =
        std::ranges::count_if(program.body, [](const Statement &statement) {
          return statement.op == Operator::Add || statement.op == Operator::Sub;
        });
    output.write(fmt::format(
        "// The {} at rank {}, with {} additions and subtractions.\n// Its "
        "scheme is checked exactly for {}-bit words.\n{}",
        name, state.best.size(), additions, settings.wordBits,
        printIndented(program)));
    output.commit();
    if (settings.rank != 0 && state.best.size() > settings.rank)
      printNote(fmt::format(
          "warning: rank {} was not reached; this is the best that was found",
          settings.rank));
  }

private:
  BilinearSearch makeSearch() {
    options = getOptions();
    if (!tensor)
      fail<UsageError>("give --shape or --polynomial");
    settings.wordBits = options.machine.resolve().wordBits;
    settings.seed = options.seed;
    settings.threads = options.engine.threads;
    return {*tensor, settings};
  }

  static json::Value answer(const BilinearSearch &search,
                            const json::Value &request) {
    return toJson(search.walk(request.at("round"), request.at("first"),
                              toSchemes(request.at("starts")),
                              catchInterrupts()));
  }

  static void runRound(BilinearSearch &search) {
    Cluster &cluster = Cluster::get();
    if (cluster.getSize() == 1)
      return search.runRound(catchInterrupts());
    const BilinearSearch::State &state = search.getState();
    size_t next = 0, total = state.walkers.size(),
           chunk = 1 + (total - 1) / 2 / cluster.getSize();
    auto nextRequest = [&](int) -> std::optional<json::Value> {
      std::span starts =
          std::span(state.walkers).subspan(next, std::min(chunk, total - next));
      if (starts.empty())
        return std::nullopt;
      return json::Value{{"round", state.rounds},
                         {"first", std::exchange(next, next + starts.size())},
                         {"starts", starts}};
    };
    std::vector<Walk> walks;
    cluster.farm(
        nextRequest,
        [&](const json::Value &request) { return answer(search, request); },
        [&](const json::Value &reply) {
          std::ranges::move(toWalks(reply), std::back_inserter(walks));
        });
    search.finishRound(std::move(walks), catchInterrupts());
  }

  void choose(Tensor chosen, std::string description) {
    if (tensor)
      fail("--shape and --polynomial do not go together");
    tensor = std::move(chosen);
    name = std::move(description);
  }

  std::optional<Tensor> tensor;
  std::string name;
  BilinearOptions settings;
  double seconds = 50;
};
} // namespace

void tools::addMatmulCommand(Command &tool) {
  addSubcommand<Matmul>(tool, "matmul",
                        "Search for matrix products with few multiplications");
}
