//===- Image.cpp - Reading and writing images -----------------------------===//

#include "lavm/Runtime/Image.h"
#include "lavm/Support/Error.h"
#include "lavm/Support/Pipeline.h"

#include <xxhash.h>

#include <algorithm>
#include <array>

using namespace lavm;

static constexpr std::array<char, 8> kMagic = {'\x89', 'L',  'A',  'V',
                                               'M',    '\r', '\n', '\x1A'};
static constexpr uint16_t kVersion = 1;
static constexpr size_t kChunkBytes = 1 << 20;
static constexpr size_t kMaxChunkBytes = size_t(1) << 30;

namespace {
struct Header {
  std::array<char, 8> magic;
  uint16_t version;
  uint8_t encoding;
  uint8_t wordBits;
  uint32_t memoryWords;
  uint32_t inputWords;
  uint32_t outputWords;
};

struct ChunkHeader {
  uint32_t programs;
  uint32_t bytes;
};
} // namespace

template <typename T>
static std::string_view getBytes(const T &value) {
  static_assert(std::has_unique_object_representations_v<T>);
  return {reinterpret_cast<const char *>(&value), sizeof(T)};
}

/// Each checksum seeds the next, so sections cannot be dropped or reordered.
static uint64_t extendChecksum(uint64_t previous, const void *bytes,
                               size_t size) {
  return XXH3_64bits_withSeed(bytes, size, previous);
}

ImageWriter::ImageWriter(const Machine &machine, ByteSink sink)
    : sink(std::move(sink)) {
  writeChecked(getBytes(Header{kMagic, kVersion, uint8_t(machine.encoding),
                               uint8_t(machine.wordBits), machine.memoryWords,
                               machine.inputWords, machine.outputWords}));
}

void ImageWriter::writeChecked(std::string_view bytes) {
  checksum = extendChecksum(checksum, bytes.data(), bytes.size());
  sink(bytes);
  sink(getBytes(checksum));
}

void ImageWriter::writeChunk() {
  std::span<const uint8_t> records = chunk.getRecords();
  writeChecked(
      getBytes(ChunkHeader{uint32_t(chunk.size()), uint32_t(records.size())}));
  if (!records.empty())
    writeChecked(
        {reinterpret_cast<const char *>(records.data()), records.size()});
  chunk.clear();
}

void ImageWriter::append(const ProgramList &programs) {
  for (ProgramRef program : programs) {
    chunk.append(program);
    if (chunk.getRecords().size() >= kChunkBytes)
      writeChunk();
  }
}

void ImageWriter::finish() {
  if (!chunk.empty())
    writeChunk();
  writeChunk();
}

void lavm::writeImage(ProgramStream &programs, ByteSink sink) {
  ImageWriter writer(programs.getMachine(), std::move(sink));
  while (std::shared_ptr<const ProgramList> chunk = programs.lendNext())
    writer.append(*chunk);
  writer.finish();
}

namespace {
class ImageReader : public ProgramStream {
public:
  explicit ImageReader(std::unique_ptr<InputFile> input)
      : file(std::move(input)) {
    readHeader();
  }

  /// Checks and counts a file that can be read twice.
  void checkAhead() {
    if (!file->getSize())
      return;
    uint64_t total = 0;
    std::vector<uint8_t> records;
    while (uint32_t programs = readChunk(records))
      total += programs;
    count = total;
    file->rewind();
    readHeader();
  }

  std::optional<ProgramList> next() override {
    std::vector<uint8_t> records;
    uint32_t programs = ended ? 0 : readChunk(records);
    if (programs == 0)
      return std::nullopt;
    return adopt(std::move(records), programs, offset);
  }

  ProgramSet readAll(unsigned threads, Monitor *monitor) {
    ProgramSet set{machine};
    runPipeline(threads, [&]() -> Task {
      if (monitor)
        monitor->poll();
      // Fresh pages cost more than reading does. So the serial read goes to a
      // buffer that the allocator can recycle, and the tasks make the copies.
      std::vector<uint8_t> records;
      records.reserve(2 * kChunkBytes);
      uint32_t programs = readChunk(records);
      if (programs == 0)
        return {};
      return [&, records = std::move(records), programs, end = offset] {
        return [&, chunk = adopt(records, programs, end)]() mutable {
          set.chunks.push_back(std::move(chunk));
        };
      };
    });
    return set;
  }

private:
  [[noreturn]] void failAsMalformed(std::string_view cause,
                                    uint64_t end) const {
    fail("{}: malformed image before byte {}: {}", file->getName(), end, cause);
  }
  [[noreturn]] void failAsMalformed(std::string_view cause) const {
    failAsMalformed(cause, offset);
  }

  ProgramList adopt(std::vector<uint8_t> records, uint32_t programs,
                    uint64_t end) const {
    try {
      return ProgramList::fromRecords(std::move(records), programs, machine);
    } catch (const Error &error) {
      failAsMalformed(error.what(), end);
    }
  }

  void read(void *destination, size_t size) {
    size_t got = file->read(destination, size);
    offset += got;
    if (got != size)
      fail("{}: the image is truncated: it stops after {} bytes, with no end "
           "mark",
           file->getName(), offset);
  }

  /// Reads the checksum that follows a section.
  void check(const void *section, size_t size) {
    uint64_t start = offset - size, stored = 0;
    read(&stored, sizeof(stored));
    checksum = extendChecksum(checksum, section, size);
    if (stored != checksum)
      fail("{}: the image is corrupt: the checksum of bytes {} to {} does not "
           "match",
           file->getName(), start, offset - 1);
  }

  void readHeader() {
    offset = checksum = 0;
    ended = false;
    Header header{};
    read(&header, sizeof(header));
    if (header.magic != kMagic)
      fail("{}: not an image, or one whose first bytes are corrupt",
           file->getName());
    if (header.version != kVersion)
      fail("{}: the image has format version {}, and this lavm reads version "
           "{}; it is corrupt or needs a newer lavm",
           file->getName(), header.version, kVersion);
    check(&header, sizeof(header));
    if (header.encoding > uint8_t(Encoding::Classic))
      failAsMalformed("unknown encoding");
    machine = {header.wordBits, header.memoryWords, header.inputWords,
               header.outputWords, Encoding(header.encoding)};
    try {
      if (MachineRequest::exactly(machine).resolve() != machine)
        fail("the classic machine has fixed parameters");
    } catch (const Error &error) {
      failAsMalformed(error.what());
    }
  }

  /// Returns the number of programs, which is 0 for the end mark.
  uint32_t readChunk(std::vector<uint8_t> &records) {
    ChunkHeader header{};
    read(&header, sizeof(header));
    check(&header, sizeof(header));
    if (header.bytes > kMaxChunkBytes ||
        (header.programs == 0) != (header.bytes == 0))
      failAsMalformed("a chunk has an impossible size");
    if (header.programs == 0) {
      ended = true;
      if (!file->peek(1).empty())
        failAsMalformed("more bytes follow the end mark");
      return 0;
    }
    // Growing with the data keeps a false size from claiming memory.
    for (size_t done = 0; done < header.bytes; done = records.size()) {
      records.resize(std::min<size_t>(header.bytes, 2 * (done + kChunkBytes)));
      read(records.data() + done, records.size() - done);
    }
    check(records.data(), records.size());
    return header.programs;
  }

  std::unique_ptr<InputFile> file;
  uint64_t offset = 0;
  uint64_t checksum = 0;
  bool ended = false;
};
} // namespace

bool lavm::isImage(InputFile &file) {
  // A near miss is a damaged image, which deserves an image's error message.
  std::string_view start = file.peek(kMagic.size());
  size_t matches = 0;
  for (size_t i = 0; i < start.size(); ++i)
    matches += start[i] == kMagic[i];
  return matches >= 6 || (matches > 0 && matches == start.size());
}

std::unique_ptr<ProgramStream>
lavm::openImage(std::unique_ptr<InputFile> file) {
  auto reader = std::make_unique<ImageReader>(std::move(file));
  reader->checkAhead();
  return reader;
}

ProgramSet lavm::loadImage(std::unique_ptr<InputFile> file, unsigned threads,
                           Monitor *monitor) {
  return ImageReader(std::move(file)).readAll(resolveThreads(threads), monitor);
}
