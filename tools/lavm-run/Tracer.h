//===- Tracer.h - Printing each step, and where the steps went ------------===//

#ifndef LAVM_TOOLS_LAVM_RUN_TRACER_H
#define LAVM_TOOLS_LAVM_RUN_TRACER_H

#include "lavm-run/Options.h"
#include "lavm/Syntax/SourceMap.h"

namespace lavm::tools {

/// Prints the runs of a workload for `--trace` and `--profile`, in order.
class Tracer {
public:
  /// `source` is null for an image.
  Tracer(const RunOptions &options, const SourceText *source, Report &report);

  struct Step {
    std::string pc;
    /// Where the instruction lies in memory.
    uint64_t address;
    std::string instruction;
    std::string acc;
    std::string effect;
  };

  void beginRun(uint64_t program, uint64_t input);
  void addStep(uint64_t number, const Step &step);
  /// `last` is the instruction that was not executed.
  void endRun(Status status, uint64_t steps, const Step &last);

private:
  void printRow(std::string_view number, const Step &step);
  void printProfile(uint64_t steps);

  const RunOptions &options;
  Report &report;
  std::optional<SourceMap> map;
  uint64_t programsSeen = 0;
  std::string text;
  std::map<uint64_t, uint64_t> stepsByAddress;
};

} // namespace lavm::tools

#endif // LAVM_TOOLS_LAVM_RUN_TRACER_H
