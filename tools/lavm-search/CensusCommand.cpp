//===- CensusCommand.cpp - census -----------------------------------------===//

#include "lavm-search/Commands.h"
#include "lavm-search/SavedState.h"
#include "lavm/Search/CensusReport.h"
#include "lavm/Support/File.h"

using namespace lavm;
using namespace lavm::tools;

namespace {
class CensusCommand : SearchFlags {
public:
  void addFlags(Command &command) {
    command.addChoice("--format", format, {"table", "json", "csv"},
                      "How to print the census (default: table)");
    command.addText("--plot", "F.svg", plotPath, "Also plot the histogram");
    addCheckpointFlag(command);
    addGrammarFlags(command);
    command.require();
    addCountFlags(command);
    command.addChoice("--inputs", inputs, {"zero", "random"},
                      "What the programs read (default: zero)");
    deciding.addTo(command);
    addEngineFlags(command, options.engine);
    addMachineFlags(command, options.machine);
    command.setExamples(
        "  lavm-search census --length 100 --count 8e6 --plot census.svg\n"
        "  lavm-search census --length 100 --count 1e6 --decide --format json");
  }

  void assist() {
    CensusTaker taker = makeTaker();
    Cluster::get().serve(
        [&](const json::Value &request) { return answer(taker, request); });
  }

  void run() {
    Stopwatch stopwatch;
    CensusTaker taker = makeTaker();
    uint64_t total = getCount(taker.getSampler());
    requireDistinctFiles({}, {outputPath, plotPath});
    for (std::string_view extension : {".png", ".pdf", ".jpg", ".eps"})
      if (plotPath.ends_with(extension))
        fail<UsageError>("--plot writes SVG, not {}", extension);
    // Opened first, so that a bad path costs no run.
    OutputFile output(outputPath);
    std::optional<OutputFile> plot;
    if (!plotPath.empty())
      plot.emplace(plotPath);

    // The count is no setting: a checkpoint is the census of a prefix, which a
    // larger one extends.
    json::Value settings = getGrammarSettings("census");
    settings.update({{"--inputs", getInputsName()}, {"--all", all}});
    Checkpoint checkpoint(checkpointPath, settings);
    Census census;
    checkpoint.resume([&](const json::Value &state) {
      census = toCensus(state);
      if (census.programs > total)
        fail("it has already run {} programs, and --count is {}",
             census.programs, total);
    });
    const uint64_t resumed = census.programs;
    checkpoint.guard([&] { return toJson(census); },
                     [&] {
                       std::atomic<uint64_t> done = resumed;
                       Progress progress([&] {
                         return describeProgress(
                             done, total, stopwatch.getSeconds(), resumed);
                       });
                       runRange(taker, resumed, total, [&](const Census &part) {
                         done = (census += part).programs;
                         checkpoint.saveIfDue();
                       });
                     });
    double seconds = stopwatch.getSeconds();
    output.write((format == Format::Json ? formatCensusJson
                  : format == Format::Csv
                      ? formatCensusCsv
                      : formatCensusTable)(census, options));
    output.commit();
    if (plot) {
      plot->write(plotCensus(census, options, getTitle(total)));
      plot->commit();
    }
    printNote(fmt::format(
        "sampled and ran {} programs on {} in {:.3f} s ({} programs/s)",
        total - resumed, Cluster::get().describe(taker.getEngine()), seconds,
        formatRate(double(total - resumed) / seconds)));
  }

private:
  enum class Format : uint8_t { Table, Json, Csv };

  CensusTaker makeTaker() {
    options = getOptions();
    options.engine.expectedJobs = count.value_or(UINT64_MAX);
    return {options, inputs, all};
  }

  static json::Value answer(CensusTaker &taker, const json::Value &request) {
    Stopwatch stopwatch;
    Census part = taker.run(request.at("first"), request.at("count"));
    return {{"census", toJson(part)}, {"seconds", stopwatch.getSeconds()}};
  }

  /// Chunks grow until they take a good part of a second, and shrink again
  /// towards the end.
  static void runRange(CensusTaker &taker, uint64_t next, uint64_t end,
                       const std::function<void(const Census &)> &onPart) {
    constexpr double kSecondsPerChunk = 0.5;
    constexpr uint64_t kLeastChunk = 4096;
    Cluster &cluster = Cluster::get();
    if (cluster.getSize() == 1)
      return taker.run(next, end - next, onPart);
    std::atomic<uint64_t> chunk = kLeastChunk;
    auto nextRequest = [&](int) -> std::optional<json::Value> {
      uint64_t size =
          std::min({end - next, chunk.load(),
                    kLeastChunk + (end - next) / 2 / cluster.getSize()});
      if (size == 0)
        return std::nullopt;
      return json::Value{{"first", std::exchange(next, next + size)},
                         {"count", size}};
    };
    cluster.farm(
        nextRequest,
        [&](const json::Value &request) { return answer(taker, request); },
        [&](const json::Value &reply) {
          Census part = toCensus(reply.at("census"));
          chunk =
              kLeastChunk +
              uint64_t(double(part.programs) *
                       std::min(4.0, kSecondsPerChunk /
                                         reply.at("seconds").get<double>()));
          onPart(part);
        });
  }

  std::string_view getInputsName() const {
    return inputs == InputKind::Zero ? "zero" : "random";
  }

  std::string getTitle(uint64_t total) const {
    return fmt::format(
        "{} programs of length {}{}, {} inputs, {} machine", total,
        options.length, options.withBrk ? " with brk" : "", getInputsName(),
        getPresetName(options.machine.preset.value_or(Preset::Default)));
  }

  Format format = Format::Table;
  InputKind inputs = InputKind::Zero;
  std::string plotPath;
};
} // namespace

void tools::addCensusCommand(Command &tool) {
  addSubcommand<CensusCommand>(
      tool, "census", "Run sampled programs, and tally when they halt");
}
