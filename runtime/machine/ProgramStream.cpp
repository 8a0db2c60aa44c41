//===- ProgramStream.cpp - Programs, a chunk at a time --------------------===//

#include "lavm/Runtime/ProgramStream.h"

using namespace lavm;

namespace {
/// `Set` is a `ProgramSet` to move from, or a reference to one to copy from.
template <typename Set>
class MemoryStream : public ProgramStream {
  using Chunk = std::conditional_t<std::is_reference_v<Set>, const ProgramList,
                                   ProgramList>;

public:
  explicit MemoryStream(Set given) : programs(std::forward<Set>(given)) {
    machine = programs.machine;
    count = programs.size();
  }

  std::optional<ProgramList> next() override {
    if (Chunk *chunk = advance())
      return std::move(*chunk);
    return std::nullopt;
  }

  std::shared_ptr<const ProgramList> lendNext() override {
    if constexpr (std::is_reference_v<Set>)
      return {std::shared_ptr<void>(), advance()}; // The set owns the chunk.
    else
      return ProgramStream::lendNext();
  }

private:
  Chunk *advance() {
    while (position < programs.chunks.size() &&
           programs.chunks[position].empty())
      ++position;
    return position < programs.chunks.size() ? &programs.chunks[position++]
                                             : nullptr;
  }

  Set programs;
  size_t position = 0;
};
} // namespace

std::shared_ptr<const ProgramList> ProgramStream::lendNext() {
  std::optional<ProgramList> chunk = next();
  return chunk ? std::make_shared<const ProgramList>(std::move(*chunk))
               : nullptr;
}

ProgramSet ProgramSet::collect(ProgramStream &programs) {
  ProgramSet set{programs.getMachine()};
  while (std::optional<ProgramList> chunk = programs.next())
    set.chunks.push_back(std::move(*chunk));
  return set;
}

size_t ProgramSet::size() const {
  size_t total = 0;
  for (const ProgramList &chunk : chunks)
    total += chunk.size();
  return total;
}

Needs ProgramSet::getNeeds() const {
  Needs needs;
  for (const ProgramList &chunk : chunks)
    needs.include(chunk.getNeeds());
  return needs;
}

std::unique_ptr<ProgramStream> ProgramSet::stream() const {
  return std::make_unique<MemoryStream<const ProgramSet &>>(*this);
}

std::unique_ptr<ProgramStream>
lavm::streamPrograms(const Machine &machine, std::deque<ProgramList> chunks) {
  return std::make_unique<MemoryStream<ProgramSet>>(
      ProgramSet{machine, std::move(chunks)});
}
