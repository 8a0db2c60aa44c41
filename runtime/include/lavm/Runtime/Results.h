//===- Results.h - The outcomes of a batch --------------------------------===//

#ifndef LAVM_RUNTIME_RESULTS_H
#define LAVM_RUNTIME_RESULTS_H

#include "lavm/Runtime/Step.h"

#include <span>
#include <string_view>
#include <vector>

namespace lavm {

enum class Status : uint8_t { Halted, Timeout, Fault, Diverges, Unknown };

inline constexpr std::string_view kStatusNames[] = {
    "halted", "timeout", "fault", "diverges", "unknown"};
inline constexpr unsigned kNumStatuses = std::size(kStatusNames);

constexpr std::string_view getStatusName(Status status) {
  return kStatusNames[unsigned(status)];
}

/// A view of one machine's final configuration.
struct Result {
  Status status = Status::Halted;
  uint64_t steps = 0;
  Word pc = 0;
  Word acc = 0;
  std::span<const Word> output;
  /// Without the zeros at its end.
  std::span<const Word> memory;
};

/// How much of each final configuration a caller wants.
enum class Detail : uint8_t { Steps, Output, Memory };

/// One result for each job of a batch. An engine sets them in any order.
class Results {
public:
  void reset(size_t count, Detail wanted) {
    entries.resize(count);
    words.clear();
    detail = wanted;
  }

  template <typename Cell>
  void set(size_t job, Status status, const Configuration<Cell> &state) {
    uint32_t outputLength = detail >= Detail::Output ? state.outputLength : 0;
    uint32_t extent = detail >= Detail::Memory ? state.extent : 0;
    while (extent > 0 && state.memory[extent - 1] == 0)
      --extent;
    entries[job] = {state.steps,  state.pc, state.acc, words.size(),
                    outputLength, extent,   status};
    if (detail == Detail::Steps)
      return;
    words.insert(words.end(), state.output, state.output + outputLength);
    words.insert(words.end(), state.memory, state.memory + extent);
  }

  size_t size() const { return entries.size(); }

  Result operator[](size_t job) const {
    const Entry &entry = entries[job];
    const Word *output = words.data() + entry.offset;
    return {entry.status,
            entry.steps,
            entry.pc,
            entry.acc,
            {output, entry.outputLength},
            {output + entry.outputLength, entry.extent}};
  }

private:
  struct Entry {
    uint64_t steps;
    Word pc;
    Word acc;
    size_t offset;
    uint32_t outputLength;
    uint32_t extent;
    Status status;
  };

  std::vector<Entry> entries;
  std::vector<Word> words;
  Detail detail = Detail::Output;
};

} // namespace lavm

#endif // LAVM_RUNTIME_RESULTS_H
