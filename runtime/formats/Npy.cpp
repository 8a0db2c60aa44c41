//===- Npy.cpp - Reading NumPy arrays of integers -------------------------===//

#include "lavm/Runtime/Inputs.h"
#include "lavm/Support/Number.h"

#include <algorithm>
#include <cstring>

using namespace lavm;

static constexpr std::string_view kMagic = "\x93NUMPY";

bool lavm::isNpy(std::string_view bytes) { return bytes.starts_with(kMagic); }

static uint64_t readUnsigned(std::string_view bytes, bool bigEndian = false) {
  uint64_t value = 0;
  for (size_t i = 0; i < bytes.size(); ++i)
    value = value << 8 | uint8_t(bytes[bigEndian ? i : bytes.size() - 1 - i]);
  return value;
}

namespace {
class NpyReader {
public:
  NpyReader(std::string_view name, std::string_view bytes)
      : name(name), data(bytes) {
    take(kMagic.size());
    auto version = uint8_t(take(2)[0]);
    if (version < 1 || version > 3)
      fail("{}: .npy version {} is not supported", name, version);
    header = take(readUnsigned(take(version == 1 ? 2 : 4)));
    parseType();
    parseShape();
    columnMajor = getValue("fortran_order").starts_with("True");
  }

  void scan(const std::function<void(std::span<const Literal>, size_t)> &onRow)
      const {
    std::vector<Literal> values(rows == 0 ? 0 : columns);
    for (size_t row = 0; row < rows; ++row) {
      for (size_t column = 0; column < columns; ++column)
        values[column] = getElement(columnMajor ? column * rows + row
                                                : row * columns + column);
      onRow(values, row);
    }
  }

private:
  std::string_view take(size_t size) {
    if (size > data.size())
      fail("{}: the .npy file is truncated in its header", name);
    return std::exchange(data, data.substr(size)).substr(0, size);
  }

  /// The header from the value of `key` on.
  std::string_view getValue(std::string_view key) const {
    size_t colon = header.find(':', header.find(key));
    if (colon == std::string_view::npos)
      fail("{}: the .npy header has no '{}'", name, key);
    return trimSpaces(header.substr(colon + 1));
  }

  void parseType() {
    std::string_view type = getValue("descr").substr(0, 5);
    if (type.size() < 5 || type[4] != type[0] || !std::strchr("iub", type[2]) ||
        type[2] == '\0' ||
        (type[3] != '1' && type[3] != '2' && type[3] != '4' && type[3] != '8'))
      fail("{}: the array's type {} is not an integer type; convert it with "
           "astype(numpy.int64)",
           name, quote(type.substr(!type.empty(), 3)));
    bigEndian = type[1] == '>';
    isSigned = type[2] == 'i';
    elementBytes = type[3] - '0';
  }

  void parseShape() {
    std::string_view rest = getValue("shape");
    if (!rest.starts_with('(') || rest.find(')') == std::string_view::npos)
      fail("{}: the .npy header has a malformed shape", name);
    rest = rest.substr(1, rest.find(')') - 1);
    std::vector<uint64_t> shape;
    while (!trimSpaces(rest).empty()) {
      size_t comma = std::min(rest.find(','), rest.size());
      std::optional<uint64_t> extent =
          parseCount(trimSpaces(rest.substr(0, comma)));
      if (!extent)
        fail("{}: the .npy header has a malformed shape", name);
      shape.push_back(*extent);
      rest.remove_prefix(std::min(comma + 1, rest.size()));
    }
    if (shape.empty() || shape.size() > 2)
      fail("{}: the array has {} dimensions; inputs need 1 or 2", name,
           shape.size());
    rows = shape[0];
    columns = shape.size() == 2 ? shape[1] : 1;
    if (columns == 0)
      fail("{}: the array has no columns", name);
    if (data.size() % elementBytes != 0 ||
        UInt128(rows) * columns != data.size() / elementBytes)
      fail("{}: the .npy file is truncated or corrupt: {} bytes do not hold {} "
           "x {} values",
           name, data.size(), rows, columns);
  }

  Literal getElement(size_t index) const {
    uint64_t bits = readUnsigned(
        data.substr(index * elementBytes, elementBytes), bigEndian);
    uint64_t sign = uint64_t(1) << (8 * elementBytes - 1);
    if (isSigned && (bits & sign))
      return {.magnitude = 2 * sign - bits, .negative = true};
    return {.magnitude = bits};
  }

  std::string_view name;
  std::string_view data;
  std::string_view header;
  size_t rows = 0;
  size_t columns = 0;
  size_t elementBytes = 1;
  bool bigEndian = false;
  bool isSigned = false;
  bool columnMajor = false;
};
} // namespace

void lavm::scanNpy(
    std::string_view name, std::string_view bytes,
    const std::function<void(std::span<const Literal>, size_t)> &onRow) {
  NpyReader(name, bytes).scan(onRow);
}

InputTable lavm::parseNpy(std::string_view name, std::string_view bytes,
                          InputLimits limits) {
  InputTable table;
  std::vector<Word> words;
  scanNpy(name, bytes, [&](std::span<const Literal> values, size_t row) {
    if (values.size() > limits.columns)
      fail("{}: each row has {}", name, limits.describeExcess(values.size()));
    words.clear();
    for (const Literal &value : values) {
      std::optional<Word> word = value.toWord(limits.wordBits);
      if (!word)
        fail("{}: row {}, column {} (from 0): {}", name, row, words.size(),
             describeMisfit(fmt::format("{}{}", value.negative ? "-" : "",
                                        value.magnitude),
                            limits.wordBits));
      words.push_back(*word);
    }
    table.appendRow(words);
  });
  return table;
}
