//===- ProgramStream.cpp - Programs, a chunk at a time --------------------===//

#include "lavm/Runtime/ProgramStream.h"

using namespace lavm;

namespace {
class MemoryStream : public ProgramStream {
public:
  MemoryStream(const Machine &target, std::deque<ProgramList> lists)
      : chunks(std::move(lists)) {
    std::erase_if(chunks, [](const ProgramList &list) { return list.empty(); });
    machine = target;
    uint64_t total = 0;
    for (const ProgramList &chunk : chunks)
      total += chunk.size();
    count = total;
  }

  std::optional<ProgramList> next() override {
    if (chunks.empty())
      return std::nullopt;
    ProgramList chunk = std::move(chunks.front());
    chunks.pop_front();
    return chunk;
  }

private:
  std::deque<ProgramList> chunks;
};
} // namespace

std::unique_ptr<ProgramStream>
lavm::streamPrograms(const Machine &machine, std::deque<ProgramList> chunks) {
  return std::make_unique<MemoryStream>(machine, std::move(chunks));
}
