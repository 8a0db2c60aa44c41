//===- Fingerprint.h - A short stand-in for some bytes --------------------===//

#ifndef LAVM_SUPPORT_FINGERPRINT_H
#define LAVM_SUPPORT_FINGERPRINT_H

#include <string>
#include <string_view>

namespace lavm {

/// XXH3's 128-bit hash, in hexadecimal. It catches accidents, not forgery.
std::string getFingerprint(std::string_view bytes);

} // namespace lavm

#endif // LAVM_SUPPORT_FINGERPRINT_H
