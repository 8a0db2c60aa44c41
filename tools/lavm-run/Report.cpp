//===- Report.cpp - Printing the results of lavm-run ----------------------===//

#include "lavm-run/Report.h"

#include <fmt/compile.h>

using namespace lavm;
using namespace lavm::tools;

static constexpr std::string_view kTableHeading =
    "program  input  status         steps  output\n";

void Rows::writeHead(uint64_t program, uint64_t input, Status status,
                     std::string_view steps) {
  auto out = std::back_inserter(text);

  std::string_view name = getStatusName(status);
  if (options.format == Format::Jsonl)
    fmt::format_to(
        out,
        FMT_COMPILE(R"({{"program":{},"input":{},"status":"{}","steps":{})"),
        program, input, name, steps);
  else if (options.format == Format::Csv)
    fmt::format_to(out, FMT_COMPILE("{},{},{},{}"), program, input, name,
                   steps);
  else
    fmt::format_to(out, FMT_COMPILE("{:>7}  {:>5}  {:<8}  {:>10}"), program,
                   input, name, steps);
}

void Rows::openField(std::string_view name, std::string_view jsonOpener) {
  if (options.format == Format::Jsonl)
    text.append(",\"").append(name).append("\":").append(jsonOpener);
  else if (options.format == Format::Csv)
    text += ',';
  else if (name == "output")
    text += "  ";
  else
    text.append("  ").append(name).append(": ");
}

void Rows::addNumber(std::string_view name, std::string_view digits) {
  openField(name, "");
  text += digits;
}

void Rows::addReason(std::string_view reason) {
  if (reason.empty() && options.format != Format::Csv)
    return;
  openField("reason", "\"");
  text.append(reason).append(options.format == Format::Jsonl ? "\"" : "");
}

void Rows::endRow() {
  while (text.ends_with(' '))
    text.pop_back();
  text += options.format == Format::Jsonl ? "}\n" : "\n";
}

Report::Report(const ReportOptions &options,
               std::optional<uint64_t> expectedRuns, const Monitor &monitor,
               std::vector<Status> statuses,
               std::vector<std::string_view> columns,
               const std::vector<std::string_view> &moreState)
    : options(options), statuses(std::move(statuses)), file(options.path),
      progress([this, &monitor, expectedRuns] {
        std::string line =
            describeProgress(done, expectedRuns, stopwatch.getSeconds());
        uint64_t steps = monitor.getExecutedSteps();
        return steps == 0 ? line
                          : fmt::format("{}  {} steps executed", line,
                                        formatRate(double(steps)));
      }) {
  if (options.state) {
    columns.insert(columns.end(), {"pc", "acc", "memory"});
    columns.insert(columns.end(), moreState.begin(), moreState.end());
  }
  if (options.format == Format::Table)
    heading = kTableHeading;
  else if (options.format == Format::Csv)
    heading =
        fmt::format("program,input,status,steps,{}\n", fmt::join(columns, ","));
}

void Report::write(std::string_view text) {
  if (text.empty() || !file.isTerminal())
    return file.write(text);
  auto hidden = progress.hide();
  file.write(text);
  file.flush();
}

void Report::printAside(std::string_view text) {
  if (options.format == Format::Table) {
    heading = kTableHeading;
    return write(text);
  }
  auto hidden = progress.hide();
  std::fwrite(text.data(), 1, text.size(), stderr);
}

Delivery Report::deliver(Rows rows) {
  return [this, text = std::move(rows.text), part = std::move(rows.totals)] {
    totals.steps += part.steps;
    totals.programs = std::max(totals.programs, part.programs);
    totals.inputs = std::max(totals.inputs, part.inputs);
    for (Status status : statuses) {
      totals.runs[unsigned(status)] += part.runs[unsigned(status)];
      done += part.runs[unsigned(status)];
    }
    write(std::exchange(heading, {}));
    write(text);
  };
}

void Report::finish(std::string_view verb, std::string_view device) {
  auto hidden = progress.hide();
  file.write(heading);
  std::string json, prose;
  for (Status status : statuses) {
    uint64_t runs = totals.runs[unsigned(status)];
    json += fmt::format(R"(,"{}":{})", getStatusName(status), runs);
    prose += fmt::format("{}{} {}", prose.empty() ? "" : ", ", runs,
                         getStatusName(status));
  }
  uint64_t runs = done;
  if (options.format == Format::Summary)
    file.write(fmt::format(
        "{{\"programs\":{},\"inputs\":{},\"runs\":{}{},\"steps\":{}}}\n",
        totals.programs, totals.inputs, runs, json, totals.steps.get_str()));
  file.commit();
  double seconds = stopwatch.getSeconds();
  printNote(fmt::format("{} {} machine{} on {} in {:.3f} s ({} machines/s): {}",
                        verb, runs, runs == 1 ? "" : "s", device, seconds,
                        formatRate(double(runs) / seconds), prose));
}
