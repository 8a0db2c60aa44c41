//===- Options.cpp - The flags of lavm-run --------------------------------===//

#include "lavm-run/Options.h"
#include "common/Flags.h"
#include "lavm/Support/Number.h"

using namespace lavm;
using namespace lavm::tools;

void RunOptions::addFlags(Command &command) {
  command.addText(
      "programs", "FILE", programPath,
      "An image, an .arr or .rasp file, or a VM file; - is standard input");
  command.addFlag("--list-devices", listDevices, "List the CPU and the GPUs");

  command.beginGroup("Input");
  command.addOption(
      "--input", "1,2,3", [this](const std::string &text) { input = text; },
      "One input (default: zeros)");
  command.addText("--inputs", "FILE", inputsPath,
                  "One input for each row of a CSV or .npy file");
  command.addFlag("--zip", zip, "Run program k on row k, not on every row");

  command.beginGroup("Output");
  command.addChoice("--format", report.format,
                    {"table", "csv", "jsonl", "summary"},
                    "A row for each run, or JSON totals (default: table)");
  command.addFlag("--state", report.state, "Add the final pc, acc and memory");
  addOutputFlags(command, report.path);

  deciding.addTo(command);
  command.addText("--certificates", "FILE", certificatesPath,
                  "Write the evidence for each decision");
  command.addText("--verify", "FILE", verifyPath,
                  "Check certificates, against the programs if any are given");

  addEngineFlags(command, engine);
  addMachineFlags(command, machine);
  command.setExamples(R"(  lavm-run examples/factorial.arr --input 10
  lavm-run image.bin --device cuda --format summary
  lavm-run prog.arr --inputs rows.csv --format jsonl -o results.jsonl
  lavm-run prog.rasp --word-bits 8 --max-steps 1e9 --state
  lavm-run examples/counter.arr --decide --certificates proof.jsonl
  lavm-run --verify proof.jsonl)");
}

void RunOptions::check() const {
  if (!certificatesPath.empty() && !deciding.decide)
    fail<UsageError>("--certificates needs --decide");
  if (!certificatesPath.empty() && !verifyPath.empty())
    fail<UsageError>("--certificates and --verify do not go together");
  if (!certificatesPath.empty() && certificatesPath == report.path)
    fail<UsageError>("--certificates and the results need different files");
  if ((deciding.get() || !verifyPath.empty()) &&
      engine.device.kind == Device::Kind::Cuda)
    fail<UsageError>("--decide and --verify run on the CPU; use --device cpu");
  if (!verifyPath.empty() && report.state)
    fail<UsageError>("--state and --verify do not go together");
  if (programPath.empty() && (input || !inputsPath.empty()))
    fail<UsageError>("inputs need a file of programs");
  if (programPath.empty() && verifyPath.empty())
    fail<UsageError>("no file of programs was given");
  if (input && !inputsPath.empty())
    fail<UsageError>("--input and --inputs do not go together");
  if (zip && inputsPath.empty())
    fail<UsageError>("--zip needs --inputs");
  if (programPath == "-" && inputsPath == "-")
    fail<UsageError>(
        "the programs and the inputs cannot both come from standard input");
  checkMachineFlags(machine);
}

std::vector<std::string_view> RunOptions::splitInput() const {
  std::vector<std::string_view> values;
  std::string_view text = input ? trimSpaces(*input) : "";
  for (size_t start = 0, end = 0; !text.empty() && start <= text.size();
       start = end + 1) {
    end = std::min(text.find(',', start), text.size());
    values.push_back(trimSpaces(text.substr(start, end - start)));
    if (!parseLiteral(values.back()))
      fail("--input: value {} is {}, which is not an integer", values.size(),
           quote(values.back()));
  }
  return values;
}

InputTable RunOptions::loadInputs(const Machine &target) const {
  InputLimits limits = InputLimits::of(target);
  if (!inputsPath.empty())
    return readInputs(inputsPath, limits, printWarning);
  std::vector<Word> row;
  for (std::string_view text : splitInput()) {
    std::optional<Word> word =
        parseLiteral(text).value_or(Literal()).toWord(limits.wordBits);
    if (!word)
      fail("--input: {}", describeMisfit(text, limits.wordBits));
    row.push_back(*word);
  }
  if (row.size() > limits.columns)
    fail("--input has {}", limits.describeExcess(row.size()));
  InputTable table;
  table.appendRow(row);
  return table;
}
