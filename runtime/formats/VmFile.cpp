//===- VmFile.cpp - Reading the paper's author's VM file ------------------===//
//
// Big-endian 32-bit words. A record is eight words of state, the memory in the
// packed encoding, and an end mark, whose place gives the memory size.
//
//===----------------------------------------------------------------------===//

#include "lavm/Runtime/Image.h"
#include "lavm/Support/Error.h"

#include <algorithm>

using namespace lavm;

static constexpr size_t kStateWords = 8;
static constexpr uint32_t kEndMark = 0x7FFFFFFF;
/// The author's CUDA benchmark and JVM tools.
static constexpr uint32_t kMemorySizes[] = {128, 255};

static size_t getRecordBytes(uint32_t memoryWords) {
  return 4 * (kStateWords + memoryWords + 1);
}

static uint32_t readWord(std::string_view bytes, size_t index) {
  uint32_t word = 0;
  std::memcpy(&word, bytes.data() + 4 * index, 4);
  return __builtin_bswap32(word);
}

static std::optional<uint32_t> detectMemoryWords(InputFile &file) {
  for (uint32_t memoryWords : kMemorySizes) {
    size_t size = getRecordBytes(memoryWords);
    std::string_view record = file.peek(size);
    if (record.size() == size && readWord(record, size / 4 - 1) == kEndMark)
      return memoryWords;
  }
  return std::nullopt;
}

namespace {
class VmFileReader : public ProgramStream {
public:
  explicit VmFileReader(std::unique_ptr<InputFile> input)
      : file(std::move(input)) {
    std::optional<uint32_t> memoryWords = detectMemoryWords(*file);
    if (!memoryWords)
      fail("{}: not a VM file: its first record has no end mark",
           file->getName());
    machine =
        MachineRequest{.preset = Preset::Packed29, .memoryWords = *memoryWords}
            .resolve();
    record.resize(getRecordBytes(*memoryWords));
    memory.resize(*memoryWords);
    if (std::optional<uint64_t> size = file->getSize()) {
      count = *size / record.size();
      if (*size % record.size() != 0)
        failAsTruncated(*size / record.size());
    }
  }

  std::optional<ProgramList> next() override {
    constexpr size_t kChunkPrograms = 8192;
    ProgramList chunk;
    while (chunk.size() < kChunkPrograms && readRecord())
      chunk.append(memory);
    return chunk.empty() ? std::nullopt : std::optional(std::move(chunk));
  }

private:
  [[noreturn]] void failAsTruncated(uint64_t last) const {
    fail("{}: the VM file is truncated: it stops inside record {}",
         file->getName(), last);
  }

  bool readRecord() {
    size_t got = file->read(record.data(), record.size());
    if (got == 0)
      return false;
    if (got != record.size())
      failAsTruncated(index);
    if (readWord(record, kStateWords + memory.size()) != kEndMark)
      fail("{}: the VM file is corrupt: record {} has no end mark",
           file->getName(), index);
    if (record.find_first_not_of('\0') < 4 * kStateWords)
      fail("{}: record {} holds a machine that has already run; only machines "
           "at their start can be read",
           file->getName(), index);
    for (size_t i = 0; i < memory.size(); ++i)
      memory[i] = readWord(record, kStateWords + i);
    ++index;
    return true;
  }

  std::unique_ptr<InputFile> file;
  std::string record;
  std::vector<Word> memory;
  uint64_t index = 0;
};
} // namespace

bool lavm::isVmFile(InputFile &file) {
  return detectMemoryWords(file).has_value();
}

std::unique_ptr<ProgramStream>
lavm::openVmFile(std::unique_ptr<InputFile> file) {
  return std::make_unique<VmFileReader>(std::move(file));
}
