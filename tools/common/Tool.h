//===- Tool.h - How a tool starts, reports and ends -----------------------===//

#ifndef LAVM_TOOLS_COMMON_TOOL_H
#define LAVM_TOOLS_COMMON_TOOL_H

#include "lavm/Runtime/Machine.h"
#include "lavm/Support/Monitor.h"

#include <chrono>
#include <functional>
#include <thread>

namespace lavm::tools {

/// Runs `body`, reports what it throws, and returns the exit status: 1 for bad
/// input or a failure, 2 for bad usage, 128 plus the signal after an interrupt.
int runTool(std::string_view name, const std::function<void()> &body);

/// From the first call on, SIGINT and SIGTERM ask this monitor to stop, and a
/// second signal ends the process.
Monitor &catchInterrupts();

bool &getQuietFlag();

/// Prints a line on standard error, unless the tool is quiet.
void printNote(std::string_view line);
void printWarning(const Diagnostic &warning);

/// Three digits and a suffix, as in "8.00 M".
std::string formatRate(double value);

class Stopwatch {
public:
  double getSeconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() -
                                         start)
        .count();
  }

private:
  std::chrono::steady_clock::time_point start =
      std::chrono::steady_clock::now();
};

/// Asks a monitor to stop once some seconds have passed, unless it is destroyed
/// first.
class Deadline {
public:
  Deadline(Monitor &monitor, double seconds);

private:
  std::jthread timer;
};

/// The machine flags, for the two libraries that parse our command lines.
struct MachineFlag {
  const char *name;
  std::optional<uint64_t> MachineRequest::*field;
  const char *help;
};

inline constexpr const char *kMachineHelp =
    "default, paper, packed29 or classic";
inline constexpr MachineFlag kMachineFlags[] = {
    {"word-bits", &MachineRequest::wordBits, "Bits in a word, 3 to 64"},
    {"memory-words", &MachineRequest::memoryWords, "Words of memory"},
    {"input-words", &MachineRequest::inputWords, "Words on the input tape"},
    {"output-words", &MachineRequest::outputWords, "Words on the output tape"},
};

} // namespace lavm::tools

#endif // LAVM_TOOLS_COMMON_TOOL_H
