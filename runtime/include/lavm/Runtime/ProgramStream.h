//===- ProgramStream.h - Programs, a chunk at a time ----------------------===//

#ifndef LAVM_RUNTIME_PROGRAMSTREAM_H
#define LAVM_RUNTIME_PROGRAMSTREAM_H

#include "lavm/Runtime/Program.h"

#include <deque>
#include <memory>
#include <optional>

namespace lavm {

/// A sequence of programs for one machine.
class ProgramStream {
public:
  virtual ~ProgramStream() = default;

  const Machine &getMachine() const { return machine; }
  /// The number of programs, where it is known before the end.
  std::optional<uint64_t> getCount() const { return count; }

  /// The next chunk, which is never empty; nothing at the end.
  virtual std::optional<ProgramList> next() = 0;

protected:
  Machine machine;
  std::optional<uint64_t> count;
};

/// Streams programs that are already in memory.
std::unique_ptr<ProgramStream> streamPrograms(const Machine &machine,
                                              std::deque<ProgramList> chunks);

} // namespace lavm

#endif // LAVM_RUNTIME_PROGRAMSTREAM_H
