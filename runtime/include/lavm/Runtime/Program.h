//===- Program.h - Programs in their stored form --------------------------===//

#ifndef LAVM_RUNTIME_PROGRAM_H
#define LAVM_RUNTIME_PROGRAM_H

#include "lavm/Runtime/Machine.h"
#include "lavm/Support/Compiler.h"

#include <bit>
#include <cstring>
#include <iterator>
#include <span>
#include <vector>

namespace lavm {

static_assert(std::endian::native == std::endian::little,
              "programs are read in place as little-endian words");

/// How many words a program reads and prints.
struct Arity {
  uint32_t inputs = 0;
  uint32_t outputs = 0;

  bool operator==(const Arity &) const = default;
};

/// A view of a program: the start of a machine's memory. Words are stored in as
/// few bytes as the largest needs, and zeros at the end are not stored.
struct ProgramRef {
  const uint8_t *bytes = nullptr;
  uint32_t storedWords = 0;
  /// The words that the program occupies, its zeroed cells included.
  uint32_t size = 0;
  Arity arity;
  /// 1, 2, 4 or 8.
  uint8_t wordBytes = 1;

  /// Views words that stay where they are.
  template <typename T>
  static ProgramRef of(std::span<const T> words, Arity arity = {}) {
    auto size = uint32_t(words.size());
    return {reinterpret_cast<const uint8_t *>(words.data()), size, size, arity,
            sizeof(T)};
  }

  size_t getStoredBytes() const { return size_t(storedWords) * wordBytes; }
  Needs getNeeds() const { return {size, arity.inputs, arity.outputs}; }

  /// Writes the stored words.
  template <typename Cell>
  void copyTo(Cell *memory) const {
    switch (wordBytes) {
    case 1:
      return widen<uint8_t>(memory);
    case 2:
      return widen<uint16_t>(memory);
    case 4:
      return widen<uint32_t>(memory);
    default:
      return widen<uint64_t>(memory);
    }
  }

  /// All `size` words.
  std::vector<Word> getWords() const;

private:
  template <typename Stored, typename Cell>
  void widen(Cell *__restrict memory) const {
    const uint8_t *__restrict from = bytes;
    for (size_t i = 0, count = storedWords; i < count; ++i) {
      Stored word;
      std::memcpy(&word, from + i * sizeof(Stored), sizeof(Stored));
      memory[i] = Cell(word);
    }
  }
};

/// Programs end to end, as the records of an image chunk (docs/image.md).
class ProgramList {
public:
  class Iterator {
  public:
    Iterator(const uint8_t *next, size_t left) : next(next), left(left) {
      decode();
    }
    const ProgramRef &operator*() const { return current; }
    Iterator &operator++() {
      --left;
      decode();
      return *this;
    }
    bool operator==(std::default_sentinel_t) const { return left == 0; }

  private:
    void decode();

    const uint8_t *next;
    size_t left;
    ProgramRef current;
  };

  /// Adopts records from a file. Throws `Error` unless they are `count`
  /// well-formed programs that fit `machine`.
  static ProgramList fromRecords(std::vector<uint8_t> records, size_t count,
                                 const Machine &machine);

  /// Adds a program. Views of the earlier ones become invalid.
  void append(std::span<const Word> words, Arity arity = {});
  void append(ProgramRef program);
  void clear();

  size_t size() const { return count; }
  bool empty() const { return count == 0; }
  const Needs &getNeeds() const { return needs; }
  std::span<const uint8_t> getRecords() const { return records; }

  Iterator begin() const { return {records.data(), count}; }
  std::default_sentinel_t end() const { return {}; }
  ProgramRef front() const { return *begin(); }

private:
  uint8_t *appendRecord(const ProgramRef &header);

  std::vector<uint8_t> records;
  size_t count = 0;
  Needs needs;
};

} // namespace lavm

#endif // LAVM_RUNTIME_PROGRAM_H
