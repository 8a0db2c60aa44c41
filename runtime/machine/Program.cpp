//===- Program.cpp - Programs in their stored form ------------------------===//

#include "lavm/Runtime/Program.h"
#include "lavm/Support/Error.h"

#include <algorithm>

using namespace lavm;

std::vector<Word> ProgramRef::getWords() const {
  std::vector<Word> words(size);
  copyTo(words.data());
  return words;
}

static void writeVarint(std::vector<uint8_t> &bytes, uint32_t value) {
  for (; value >= 0x80; value >>= 7)
    bytes.push_back(uint8_t(value | 0x80));
  bytes.push_back(uint8_t(value));
}

/// Reads a record's header through `nextByte`, which decides how far to trust
/// it.
template <typename NextByte>
static ProgramRef readHeader(NextByte nextByte) {
  auto readVarint = [&] {
    uint32_t value = 0;
    for (unsigned shift = 0; shift < 28; shift += 7) {
      uint8_t byte = nextByte();
      value |= uint32_t(byte & 0x7F) << shift;
      if (byte < 0x80)
        return value;
    }
    uint8_t last = nextByte();
    if (last > 1)
      fail("a record holds a size past the limits");
    return value | uint32_t(last) << 28;
  };
  ProgramRef program;
  uint32_t layout = readVarint();
  program.storedWords = layout >> 2;
  program.wordBytes = 1 << (layout & 3);
  program.size = program.storedWords + readVarint();
  program.arity.inputs = readVarint();
  program.arity.outputs = readVarint();
  return program;
}

void ProgramList::Iterator::decode() {
  if (left == 0)
    return;
  current = readHeader([&] { return *next++; });
  current.bytes = next;
  next += current.getStoredBytes();
}

uint8_t *ProgramList::appendRecord(const ProgramRef &header) {
  writeVarint(records,
              header.storedWords << 2 | std::countr_zero(header.wordBytes));
  writeVarint(records, header.size - header.storedWords);
  writeVarint(records, header.arity.inputs);
  writeVarint(records, header.arity.outputs);
  size_t start = records.size();
  records.resize(start + header.getStoredBytes());
  ++count;
  needs.include(header.getNeeds());
  return records.data() + start;
}

template <typename Stored>
static void narrow(std::span<const Word> words, uint8_t *bytes) {
  for (size_t i = 0; i < words.size(); ++i) {
    auto word = Stored(words[i]);
    std::memcpy(bytes + i * sizeof(Stored), &word, sizeof(Stored));
  }
}

void ProgramList::append(std::span<const Word> words, Arity arity) {
  if (words.size() > kMaxMemoryWords)
    fail("a program has {} words, and the limit is {}", words.size(),
         kMaxMemoryWords);
  ProgramRef header = ProgramRef::of(words, arity);
  while (!words.empty() && words.back() == 0)
    words = words.first(words.size() - 1);
  Word bits = 1;
  for (Word word : words)
    bits |= word;
  header.storedWords = uint32_t(words.size());
  header.wordBytes = std::bit_ceil(unsigned(std::bit_width(bits) + 7) / 8);
  uint8_t *bytes = appendRecord(header);
  switch (header.wordBytes) {
  case 1:
    return narrow<uint8_t>(words, bytes);
  case 2:
    return narrow<uint16_t>(words, bytes);
  case 4:
    return narrow<uint32_t>(words, bytes);
  default:
    return narrow<uint64_t>(words, bytes);
  }
}

void ProgramList::append(ProgramRef program) {
  std::copy_n(program.bytes, program.getStoredBytes(), appendRecord(program));
}

void ProgramList::clear() {
  records.clear();
  count = 0;
  needs = {};
}

static bool holdsOnlyCells(const ProgramRef &program, const Machine &machine) {
  if (8 * unsigned(program.wordBytes) <= machine.getCellBits())
    return true;
  uint8_t highest[sizeof(Word)] = {};
  for (size_t i = 0; i < program.getStoredBytes(); ++i)
    highest[i & (program.wordBytes - 1)] |= program.bytes[i];
  return std::bit_cast<Word>(highest) <= machine.getCellMask();
}

ProgramList ProgramList::fromRecords(std::vector<uint8_t> records, size_t count,
                                     const Machine &machine) {
  ProgramList list;
  size_t offset = 0;
  auto take = [&](size_t bytes) {
    if (bytes > records.size() - offset)
      fail("a record runs past the end of its chunk");
    return records.data() + std::exchange(offset, offset + bytes);
  };
  for (; list.count < count; ++list.count) {
    ProgramRef program = readHeader([&] { return *take(1); });
    program.bytes = take(program.getStoredBytes());
    if (program.size > machine.memoryWords)
      fail("a program has {} words, but the machine has {}", program.size,
           machine.memoryWords);
    if (std::max(program.arity.inputs, program.arity.outputs) > kMaxTapeWords)
      fail("a program has more inputs or outputs than the limit of {}",
           kMaxTapeWords);
    if (!holdsOnlyCells(program, machine))
      fail("a program holds a word of more than {} bits",
           machine.getCellBits());
    list.needs.include(program.getNeeds());
  }
  if (offset != records.size())
    fail("a chunk has bytes after its last record");
  list.records = std::move(records);
  return list;
}
