//===- CsvNumber.cpp - Integers as tables spell them ----------------------===//

#include "formats/CsvNumber.h"
#include "lavm/Support/Number.h"

#include <algorithm>
#include <cctype>

using namespace lavm;

static constexpr std::string_view kTypesetMinus = "\u2212";
static constexpr std::string_view kDigits = "0123456789";

/// What spreadsheets and libraries write where a number is missing.
static bool standsForNumber(std::string_view text) {
  static constexpr std::string_view kWords[] = {
      "nan", "na",       "n/a",  "<na>",  "null", "none",
      "inf", "infinity", "true", "false", "#n/a"};
  std::string word(text.substr(text.starts_with('-') || text.starts_with('+')));
  std::ranges::transform(word, word.begin(),
                         [](unsigned char c) { return std::tolower(c); });
  return std::ranges::count(kWords, word) != 0 ||
         (word.starts_with('#') &&
          (word.ends_with('!') || word.ends_with('?')));
}

bool lavm::resemblesNumber(std::string_view text) {
  bool isFullWidth = text >= "\uFF10" && text < "\uFF1A";
  if (isFullWidth || text.starts_with(kTypesetMinus) || standsForNumber(text))
    return true;
  size_t start = text.find_first_not_of("+-.(=\"' ");
  if (start == std::string_view::npos || start != text.find_first_of(kDigits))
    return false;
  // A title may start with a number: "3 test inputs".
  size_t space = text.find(' ', start);
  return space == std::string_view::npos ||
         std::ranges::count_if(text.substr(space), [](unsigned char c) {
           return std::isalpha(c);
         }) < 3;
}

std::optional<std::string> lavm::respellInteger(std::string_view text) {
  // A float has no more digits that can be trusted.
  constexpr size_t kMostFloatDigits = 15;
  std::string sign;
  if (text.starts_with(kTypesetMinus) || text.starts_with('-'))
    sign = "-";
  text.remove_prefix(text.starts_with(kTypesetMinus)
                         ? kTypesetMinus.size()
                         : text.starts_with('-') || text.starts_with('+'));

  size_t mark = text.find_first_of("eE");
  bool hasExponent = mark != std::string_view::npos;
  std::optional<Literal> exponent =
      hasExponent ? parseLiteral(text.substr(mark + 1)) : Literal();
  text = text.substr(0, mark);
  size_t point = text.find_first_of(".,");
  std::string_view whole = text.substr(0, point),
                   fraction = point == std::string_view::npos
                                  ? ""
                                  : text.substr(point + 1);
  // `1.23E+06` may have been rounded, and `1.000` is also a thousand.
  if (whole.empty() || !exponent || exponent->negative ||
      exponent->exceeds64Bits || exponent->magnitude > fraction.size() ||
      (!hasExponent && fraction.size() == 3) ||
      fraction.find_first_not_of('0', exponent->magnitude) !=
          std::string_view::npos)
    return std::nullopt;
  std::string digits =
      std::string(whole).append(fraction.substr(0, exponent->magnitude));
  if (digits.find_first_not_of(kDigits) != std::string::npos ||
      (hasExponent && digits.size() > kMostFloatDigits))
    return std::nullopt;
  return sign + digits;
}
