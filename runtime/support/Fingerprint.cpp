//===- Fingerprint.cpp - A short stand-in for some bytes ------------------===//

#include "lavm/Support/Fingerprint.h"

#include <fmt/core.h>
#include <xxhash.h>

std::string lavm::getFingerprint(std::string_view bytes) {
  XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}
