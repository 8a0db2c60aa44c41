//===- BeaversCommand.cpp - beavers ---------------------------------------===//

#include "lavm-search/Commands.h"
#include "lavm-search/SavedState.h"
#include "lavm/Runtime/Certificate.h"
#include "lavm/Search/Beavers.h"
#include "lavm/Syntax/Printer.h"

#include <fmt/format.h>

using namespace lavm;
using namespace lavm::tools;

/// A search gains more from many candidates than from persistence with one.
static constexpr uint64_t kUsualEffort = 200'000;

namespace {
class BeaversCommand : SearchFlags {
public:
  void addFlags(Command &command) {
    command.addChoice("--format", format, {"table", "json"},
                      "How to print the leaderboard (default: table)");
    command.addCount("--top", settings.boardSize,
                     "The size of the leaderboard (default: 5)", 1, 1000);
    addGrammarFlags(command);
    command.require();
    command.beginGroup("Search");
    command.addSeconds(
        "--seconds", seconds,
        "Stop after this long (default: 10, unless --generations is given)");
    command.addCount(
        "--generations", generations,
        "Stop after this many, which gives the same result on any machine", 1);
    command.addChoice(
        "--strategy", settings.strategy, {"evolve", "sample"},
        "Breed the best so far (default), or only sample, as the paper does");
    command.addCount(
        "--slices", settings.slices,
        "Batches in a generation; raise it for more cores (default: 64)", 1,
        1 << 20);
    addSeedFlag(command);
    addCheckpointFlag(command);
    deciding.addTo(command);
    command.addText("--certificates", "FILE", certificatesPath,
                    "Write the evidence for the leaderboard");
    addEngineFlags(command, options.engine);
    addMachineFlags(command, options.machine);
    command.setExamples(
        "  lavm-search beavers --length 120 --machine packed29 --seconds 40\n"
        "  lavm-search beavers --length 120 --decide --seconds 60 "
        "--certificates proof.jsonl");
  }

  void assist() {
    BeaverSearch search = makeSearch();
    Cluster::get().serve(
        [&](const json::Value &request) { return answer(search, request); });
  }

  void run() {
    BeaverSearch search = makeSearch();
    requireDistinctFiles({}, {outputPath, certificatesPath});
    OutputFile output(outputPath);
    std::optional<CertificateWriter> certificates;
    if (!certificatesPath.empty())
      certificates.emplace(certificatesPath);

    json::Value recorded = getGrammarSettings("beavers");
    recorded.update(
        {{"--strategy",
          settings.strategy == Strategy::Evolve ? "evolve" : "sample"},
         {"--top", settings.boardSize},
         {"--slices", settings.slices}});
    Checkpoint checkpoint(checkpointPath, recorded);
    checkpoint.resume(
        [&](const json::Value &state) { restore(search, state); });
    Stopwatch stopwatch;
    checkpoint.guard([&] { return getState(search); },
                     [&] { runUntilStopped(search, checkpoint); });
    printNote(fmt::format("tried {} programs in {} on {} in {:.1f} s",
                          search.getCandidatesTried(),
                          countOf(search.getGeneration(), "generation"),
                          Cluster::get().describe(search.getEngine()),
                          stopwatch.getSeconds()));
    if (search.getGeneration() == 0)
      printNote("warning: no generation was finished; raise --seconds, or "
                "lower --slices");
    std::vector<Beaver> best = search.getLeaderboard();
    for (size_t place = 0; place < best.size(); ++place) {
      search.recheck(best[place]);
      if (!certificates)
        continue;
      Certificate certificate = search.certify(best[place]);
      certificate.programIndex = place;
      certificates->append(CertificateWriter::format(certificate));
    }
    output.write(format == Format::Json
                     ? formatJson(best, search.getGeneration())
                     : formatTable(best));
    output.commit();
    if (certificates)
      certificates->commit();
  }

private:
  enum class Format : uint8_t { Table, Json };

  BeaverSearch makeSearch() {
    options = getOptions(kUsualEffort);
    if (!certificatesPath.empty() && !options.decide)
      fail<UsageError>("--certificates needs --decide");
    // Breeding makes batches too small for a GPU, so `auto` means the CPU.
    options.engine.expectedJobs = 0;
    return {options, settings};
  }

  static json::Value getState(const BeaverSearch &search) {
    return {{"generations", search.getGeneration()},
            {"members", toJson(search.getMembers())}};
  }

  static void restore(BeaverSearch &search, const json::Value &state) {
    search.restore(json::toCount(json::getMember(state, "generations")),
                   toBeavers(json::getMember(state, "members")));
  }

  static json::Value answer(BeaverSearch &search, const json::Value &request) {
    if (request.contains("state"))
      restore(search, request["state"]);
    return toJson(search.runSlices(request.at("first"), request.at("count")));
  }

  /// A rank gets the population with its first request of each generation.
  static void runGeneration(BeaverSearch &search) {
    Cluster &cluster = Cluster::get();
    if (cluster.getSize() == 1)
      return search.runGeneration();
    const json::Value state = getState(search);
    std::vector<bool> isInformed(cluster.getSize());
    size_t next = 0, total = search.getNumSlices(),
           chunk = 1 + total / 2 / cluster.getSize();
    auto nextRequest = [&](int rank) -> std::optional<json::Value> {
      size_t size = std::min(chunk, total - next);
      json::Value request = {{"first", std::exchange(next, next + size)},
                             {"count", size}};
      if (rank != 0 && !isInformed[rank])
        request["state"] = state;
      isInformed[rank] = true;
      return size != 0 ? std::optional(request) : std::nullopt;
    };
    std::vector<Beaver> finds;
    cluster.farm(
        nextRequest,
        [&](const json::Value &request) { return answer(search, request); },
        [&](const json::Value &reply) {
          std::ranges::move(toBeavers(reply), std::back_inserter(finds));
        });
    search.finishGeneration(std::move(finds));
  }

  /// The table is itself an `.arr` file.
  static std::string formatTable(const std::vector<Beaver> &best) {
    std::vector<std::string> entries;
    entries.reserve(best.size());
    for (const Beaver &beaver : best)
      entries.push_back(fmt::format("// #{}: {} steps\n{}", entries.size() + 1,
                                    beaver.steps.get_str(),
                                    printIndented(beaver.function)));
    return best.empty()
               ? "// No program was found that fits the machine and halts.\n"
               : fmt::format("{}", fmt::join(entries, "\n"));
  }

  static std::string formatJson(const std::vector<Beaver> &best,
                                uint64_t finishedGenerations) {
    std::vector<std::string> entries;
    entries.reserve(best.size());
    for (const Beaver &beaver : best)
      entries.push_back(fmt::format(R"({{"steps":{},"source":"{}"}})",
                                    beaver.steps.get_str(),
                                    printOnOneLine(beaver.function)));
    return fmt::format(R"({{"best":[{}],"generations":{}}})"
                       "\n",
                       fmt::join(entries, ","), finishedGenerations);
  }

  static std::string describeStatus(const BeaverSearch &search) {
    std::string status =
        fmt::format("generation {}, {} programs tried", search.getGeneration(),
                    formatRate(double(search.getCandidatesTried())));
    std::vector<Beaver> best = search.getLeaderboard();
    for (size_t place = 0; place < std::min<size_t>(best.size(), 5); ++place)
      status += fmt::format("\n  #{}: {} steps", place + 1,
                            best[place].steps.get_str());
    return best.empty() ? status
                        : status + "\n" + printIndented(best.front().function);
  }

  /// The deadline and Ctrl-C both abandon the generation under way.
  void runUntilStopped(BeaverSearch &search, Checkpoint &checkpoint) const {
    runFor(seconds != 0 || generations ? seconds : 10, [&](StatusLine &status) {
      while (search.getGeneration() < generations.value_or(UINT64_MAX) &&
             !search.isExhausted()) {
        runGeneration(search);
        status.set(describeStatus(search));
        checkpoint.saveIfDue();
      }
    });
  }

  Format format = Format::Table;
  BeaverOptions settings;
  double seconds = 0;
  std::optional<uint64_t> generations;
  std::string certificatesPath;
};
} // namespace

void tools::addBeaversCommand(Command &tool) {
  addSubcommand<BeaversCommand>(
      tool, "beavers", "Search for the longest-running halting programs");
}
