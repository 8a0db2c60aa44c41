//===- Number.h - Reading integers from text ------------------------------===//

#ifndef LAVM_SUPPORT_NUMBER_H
#define LAVM_SUPPORT_NUMBER_H

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace lavm {

using UInt128 = unsigned __int128;

/// An integer as written, before it is fitted to a word.
struct Literal {
  uint64_t magnitude = 0;
  bool negative = false;
  bool exceeds64Bits = false;

  static Literal of(int64_t value) {
    return {value < 0 ? -uint64_t(value) : uint64_t(value), value < 0};
  }

  Literal plus(uint64_t addend) const;

  /// The value modulo 2^bits, if it lies in [-2^(bits-1), 2^bits).
  std::optional<uint64_t> toWord(unsigned bits) const;
};

/// Reads an optional sign, then decimal digits or `0x` and hexadecimal digits.
std::optional<Literal> parseLiteral(std::string_view text);

/// Says that `text` does not fit a word, and which values do.
std::string describeMisfit(std::string_view text, unsigned bits);

/// Reads a count such as `8000000`, `8_000_000` or `2.5e6`, exactly.
std::optional<uint64_t> parseCount(std::string_view text);

} // namespace lavm

#endif // LAVM_SUPPORT_NUMBER_H
