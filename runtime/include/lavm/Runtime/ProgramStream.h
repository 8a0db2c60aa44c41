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
  /// As `next`, for a caller that only reads, which can spare a copy. Null
  /// at the end. A chunk of a `ProgramSet` lasts only as long as the set.
  virtual std::shared_ptr<const ProgramList> lendNext();

protected:
  Machine machine;
  std::optional<uint64_t> count;
};

/// Programs in memory, which can be streamed any number of times.
struct ProgramSet {
  Machine machine;
  std::deque<ProgramList> chunks;

  static ProgramSet collect(ProgramStream &programs);

  size_t size() const;
  Needs getNeeds() const;
  /// The set must outlive the stream.
  std::unique_ptr<ProgramStream> stream() const;
};

/// Streams programs once, and frees each chunk as it goes.
std::unique_ptr<ProgramStream> streamPrograms(const Machine &machine,
                                              std::deque<ProgramList> chunks);

} // namespace lavm

#endif // LAVM_RUNTIME_PROGRAMSTREAM_H
