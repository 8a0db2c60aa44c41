//===- BeaversCommand.cpp - beavers ---------------------------------------===//

#include "lavm-search/Commands.h"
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
    command.addCount("--top", top, "The size of the leaderboard (default: 5)",
                     1, 1000);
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
        "--strategy", strategy, {"evolve", "sample"},
        "Breed the best so far (default), or only sample, as the paper does");
    addSeedFlag(command);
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

  void run() {
    options = getOptions(kUsualEffort);
    if (!certificatesPath.empty() && !options.decide)
      fail<UsageError>("--certificates needs --decide");
    // Breeding makes batches too small for a GPU, so `auto` means the CPU.
    options.engine.expectedJobs = 0;
    BeaverSearch search(options, strategy, top);
    OutputFile output(outputPath);
    std::optional<CertificateWriter> certificates;
    if (!certificatesPath.empty())
      certificates.emplace(certificatesPath);

    Stopwatch stopwatch;
    runUntilStopped(search);
    printNote(
        fmt::format("tried {} programs in {} generations on {} in {:.1f} s",
                    search.getCandidatesTried(), search.getGeneration(),
                    search.getEngine().describe(), stopwatch.getSeconds()));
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

  /// The table is itself an `.arr` file.
  static std::string formatTable(const std::vector<Beaver> &best) {
    std::vector<std::string> entries;
    entries.reserve(best.size());
    for (const Beaver &beaver : best)
      entries.push_back(fmt::format("// #{}: {} steps\n{}", entries.size() + 1,
                                    beaver.steps.get_str(),
                                    printIndented(beaver.function)));
    return best.empty() ? "// No halting program was found.\n"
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
  void runUntilStopped(BeaverSearch &search) const {
    runFor(seconds != 0 || generations ? seconds : 10, [&](StatusLine &status) {
      while (search.getGeneration() < generations.value_or(UINT64_MAX) &&
             !search.isExhausted()) {
        search.runGeneration();
        status.set(describeStatus(search));
      }
    });
  }

  Format format = Format::Table;
  Strategy strategy = Strategy::Evolve;
  size_t top = 5;
  double seconds = 0;
  std::optional<uint64_t> generations;
  std::string certificatesPath;
};
} // namespace

void tools::addBeaversCommand(Command &tool) {
  addSubcommand<BeaversCommand>(
      tool, "beavers", "Search for the longest-running halting programs");
}
