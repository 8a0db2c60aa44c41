//===- Random.h - Randomness as a function of seed and index --------------===//

#ifndef LAVM_SUPPORT_RANDOM_H
#define LAVM_SUPPORT_RANDOM_H

#include "lavm/Support/Compiler.h"

#include <cstdint>

namespace lavm {

/// The high half of a 64-bit product.
LAVM_INLINE uint64_t multiplyHigh(uint64_t a, uint64_t b) {
#ifdef __CUDA_ARCH__
  return __umul64hi(a, b);
#else
  return uint64_t((static_cast<unsigned __int128>(a) * b) >> 64);
#endif
}

/// SplitMix64's finaliser: a bijection in which every bit affects every other.
LAVM_INLINE uint64_t mixBits(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
  return x ^ (x >> 31);
}

/// A SplitMix64 stream for each pair of seed and index. Users' seeds name their
/// samples, so these numbers must never change.
class Random {
public:
  LAVM_INLINE explicit Random(uint64_t seed, uint64_t index = 0)
      : state(mixBits(mixBits(seed + kGamma) + index)) {}

  LAVM_INLINE uint64_t next() { return mixBits(state += kGamma); }

  /// A number below `bound`, uniform to within `bound` / 2^64.
  LAVM_INLINE uint64_t below(uint64_t bound) {
    return multiplyHigh(next(), bound);
  }

private:
  static constexpr uint64_t kGamma = 0x9E3779B97F4A7C15;
  uint64_t state;
};

} // namespace lavm

#endif // LAVM_SUPPORT_RANDOM_H
