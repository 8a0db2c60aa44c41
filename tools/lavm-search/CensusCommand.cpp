//===- CensusCommand.cpp - census -----------------------------------------===//

#include "lavm-search/Commands.h"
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

  void run() {
    options = getOptions();
    options.engine.expectedJobs = count.value_or(UINT64_MAX);
    Stopwatch stopwatch;
    CensusTaker taker(options, inputs, all);
    uint64_t total = getCount(taker.getSampler());
    // Opened first, so that a bad path costs no run.
    OutputFile output(outputPath);
    std::optional<OutputFile> plot;
    if (!plotPath.empty())
      plot.emplace(plotPath);

    Census census;
    {
      std::atomic<uint64_t> done = 0;
      Progress progress([&] {
        return describeProgress(done, total, stopwatch.getSeconds());
      });
      taker.run(0, total,
                [&](const Census &part) { done = (census += part).programs; });
    }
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
        "sampled and ran {} programs on {} in {:.3f} s ({} programs/s)", total,
        taker.getEngine().describe(), seconds,
        formatRate(double(total) / seconds)));
  }

private:
  enum class Format : uint8_t { Table, Json, Csv };

  std::string getTitle(uint64_t total) const {
    return fmt::format(
        "{} programs of length {}{}, {} inputs, {} machine", total,
        options.length, options.withBrk ? " with brk" : "",
        inputs == InputKind::Zero ? "zero" : "random",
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
