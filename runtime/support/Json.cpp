//===- Json.cpp - Strict reading of our own JSON files --------------------===//

#include "lavm/Support/Json.h"
#include "lavm/Support/Fingerprint.h"

using namespace lavm;
using json::Value;

Value json::parse(std::string_view text) {
  static constexpr int kMostDepth = 256;
  auto limitDepth = [](int depth, Value::parse_event_t, Value &) {
    if (depth > kMostDepth)
      fail("the JSON is nested deeper than the limit of {}", kMostDepth);
    return true;
  };
  Value value = Value::parse(text, limitDepth, /*allow_exceptions=*/false);
  if (value.is_discarded())
    fail("this is not whole, well-formed JSON");
  return value;
}

const Value &json::getMember(const Value &object, const char *key) {
  if (!object.is_object() || !object.contains(key))
    fail("'{}' is missing", key);
  return object[key];
}

const Value::array_t &json::toArray(const Value &value) {
  if (!value.is_array())
    fail("expected a list, but found a value of type {}", value.type_name());
  return value.get_ref<const Value::array_t &>();
}

const std::string &json::toText(const Value &value) {
  if (!value.is_string())
    fail("expected a string, but found a value of type {}", value.type_name());
  return value.get_ref<const std::string &>();
}

uint64_t json::toCount(const Value &value, uint64_t most) {
  if (!value.is_number_unsigned() || value.get<uint64_t>() > most)
    fail("expected a whole number from 0 to {}", most);
  return value.get<uint64_t>();
}

std::vector<uint64_t> json::toCounts(const Value &list) {
  std::vector<uint64_t> counts;
  for (const Value &count : toArray(list))
    counts.push_back(toCount(count));
  return counts;
}

mpz_class json::toBigInt(const Value &value) {
  const std::string &digits = toText(value);
  if (digits.empty() ||
      digits.find_first_not_of("0123456789") != std::string::npos)
    fail("expected a string of digits");
  return mpz_class(digits, 10);
}

/// Dumping sorts the members and drops the spacing.
static std::string getChecksum(const Value &object) {
  return getFingerprint(object.dump());
}

std::string json::seal(Value object) {
  object["checksum"] = getChecksum(object);
  return object.dump() + "\n";
}

Value json::requireFormat(std::string_view text, std::string_view format,
                          unsigned version) {
  // A later version may be sealed in another way, so this comes first.
  Value object = parse(text);
  if (!object.is_object() || !object.contains("format") ||
      toText(object["format"]) != format)
    fail("this is not a {} file", format);
  if (uint64_t found = toCount(getMember(object, "version")); found != version)
    fail("the file has format version {}, and this lavm reads version {}",
         found, version);
  return unseal(text);
}

Value json::unseal(std::string_view text) {
  Value object = parse(text);
  std::string stored = toText(getMember(object, "checksum"));
  object.erase("checksum");
  if (stored != getChecksum(object))
    fail("the checksum does not match, so it has been altered or damaged");
  return object;
}
