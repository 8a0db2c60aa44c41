//===- Json.h - Strict reading of our own JSON files ----------------------===//

#ifndef LAVM_SUPPORT_JSON_H
#define LAVM_SUPPORT_JSON_H

#include "lavm/Support/SourceText.h"

#include <gmpxx.h>
#include <nlohmann/json.hpp>

namespace lavm::json {

using Value = nlohmann::json;

/// Throws `Error` for malformed or too deeply nested text.
Value parse(std::string_view text);

/// These throw `Error` if the value is missing, or is of another type or too
/// large.
const Value &getMember(const Value &object, const char *key);
const Value::array_t &toArray(const Value &value);
const std::string &toText(const Value &value);
uint64_t toCount(const Value &value, uint64_t most = UINT64_MAX);
std::vector<uint64_t> toCounts(const Value &list);
/// Large integers are kept in strings, since many JSON readers would round
/// them.
mpz_class toBigInt(const Value &value);

/// `names` are in the order of the enumerators.
template <typename Enum, typename Names>
Enum toEnum(const Value &value, const Names &names) {
  auto found = std::ranges::find(names, toText(value));
  if (found == std::ranges::end(names))
    fail("unknown name {}", quote(toText(value)));
  return Enum(found - std::ranges::begin(names));
}

/// The object as one line, with a `checksum` member that covers the others.
std::string seal(Value object);
/// Parses what `seal` wrote, however it has been re-spaced, and checks the
/// checksum.
Value unseal(std::string_view text);

/// Unseals an object whose `format` and `version` members must be these.
Value requireFormat(std::string_view text, std::string_view format,
                    unsigned version);

} // namespace lavm::json

#endif // LAVM_SUPPORT_JSON_H
