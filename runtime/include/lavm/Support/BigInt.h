//===- BigInt.h - Conversions for GMP's integers --------------------------===//

#ifndef LAVM_SUPPORT_BIGINT_H
#define LAVM_SUPPORT_BIGINT_H

#include "lavm/Support/Number.h"

#include <gmpxx.h>

namespace lavm {

static_assert(sizeof(unsigned long) == sizeof(uint64_t),
              "GMP must take 64-bit words directly");

inline mpz_class toBigInt(UInt128 value) {
  return (mpz_class(uint64_t(value >> 64)) << 64) + uint64_t(value);
}

/// The low 128 bits of the magnitude.
inline UInt128 toUInt128(const mpz_class &value) {
  return UInt128(mpz_getlimbn(value.get_mpz_t(), 1)) << 64 |
         mpz_getlimbn(value.get_mpz_t(), 0);
}

/// The bits of the magnitude; 1 for zero.
inline size_t countBits(const mpz_class &value) {
  return mpz_sizeinbase(value.get_mpz_t(), 2);
}

/// Reads what `parseLiteral` does, at any size.
inline std::optional<mpz_class> parseBigInt(std::string_view text) {
  std::optional<Literal> literal = parseLiteral(text);
  if (!literal)
    return std::nullopt;
  text.remove_prefix(text.starts_with('-') || text.starts_with('+'));
  bool isHex = text.starts_with("0x") || text.starts_with("0X");
  mpz_class magnitude(std::string(text.substr(isHex ? 2 : 0)), isHex ? 16 : 10);
  return literal->negative ? mpz_class(-magnitude) : magnitude;
}

} // namespace lavm

#endif // LAVM_SUPPORT_BIGINT_H
