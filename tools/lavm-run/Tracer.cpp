//===- Tracer.cpp - Printing each step, and where the steps went ----------===//

#include "lavm-run/Tracer.h"

using namespace lavm;
using namespace lavm::tools;

Tracer::Tracer(const RunOptions &options, const SourceText *source,
               Report &report)
    : options(options), report(report) {
  if (source)
    map.emplace(*source, options.machine);
}

void Tracer::beginRun(uint64_t program, uint64_t input) {
  for (; map && programsSeen <= program; ++programsSeen)
    map->advance();
  stepsByAddress.clear();
  text = fmt::format("program {}, input {}\n", program, input);
  if (options.trace)
    text += fmt::format("{:>6} {:>5}  {:<16} {:>10}  {:<20}{}\n", "step", "pc",
                        "instruction", "acc", "effect", map ? " line" : "");
}

void Tracer::printRow(std::string_view number, const Step &step) {
  text += fmt::format("{:>6} {:>5}  {:<16} {:>10}  {:<20}", number, step.pc,
                      step.instruction, step.acc, step.effect);
  if (const SourceMap::Line *line = map ? map->find(step.address) : nullptr)
    text += fmt::format("{:>5} | {}", line->number, line->text);
  text.resize(text.find_last_not_of(' ') + 1);
  text += '\n';
  if (text.size() > 1 << 14)
    report.printAside(std::exchange(text, {}));
}

void Tracer::addStep(uint64_t number, const Step &step) {
  ++stepsByAddress[step.address];
  if (options.trace)
    printRow(std::to_string(number), step);
}

void Tracer::printProfile(uint64_t steps) {
  struct Entry {
    uint64_t steps = 0;
    std::string place;
  };
  // Lines come first, and then the addresses that no line accounts for.
  std::map<std::pair<bool, uint64_t>, Entry> entries;
  for (auto [address, count] : stepsByAddress) {
    const SourceMap::Line *line = map ? map->find(address) : nullptr;
    Entry &entry = entries[{!line, line ? line->number : address}];
    entry.steps += count;
    if (entry.place.empty())
      entry.place = line ? fmt::format("{:>5} | {}", line->number, line->text)
                         : fmt::format(" address {}", address);
  }
  text += fmt::format("{:>12} {:>6}  {}\n", "steps", "share",
                      map ? " line" : " place");
  for (const auto &[key, entry] : entries)
    text +=
        fmt::format("{:>12} {:>5.1f}%  {}\n", entry.steps,
                    100.0 * double(entry.steps) / double(steps), entry.place);
}

void Tracer::endRun(Status status, uint64_t steps, const Step &last) {
  if (options.trace) {
    Step unexecuted = last;
    unexecuted.effect = status == Status::Halted  ? "halts"
                        : status == Status::Fault ? "negative: a fault"
                                                  : "out of budget";
    printRow("-", unexecuted);
    text += '\n';
  }
  printProfile(steps);
  report.printAside(text + "\n");
}
