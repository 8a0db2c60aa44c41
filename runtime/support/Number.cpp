//===- Number.cpp - Reading integers from text ----------------------------===//

#include "lavm/Support/Number.h"
#include "lavm/Support/SourceText.h"

#include <algorithm>
#include <charconv>

using namespace lavm;

Literal Literal::plus(uint64_t addend) const {
  if (!negative)
    return {magnitude + addend, false,
            exceeds64Bits || magnitude + addend < addend};
  if (exceeds64Bits || magnitude > addend)
    return {magnitude - addend, true, exceeds64Bits};
  return {addend - magnitude};
}

std::optional<uint64_t> Literal::toWord(unsigned bits) const {
  uint64_t mask = ~uint64_t(0) >> (64 - bits);
  if (exceeds64Bits || magnitude > (negative ? mask / 2 + 1 : mask))
    return std::nullopt;
  return (negative ? -magnitude : magnitude) & mask;
}

std::optional<Literal> lavm::parseLiteral(std::string_view text) {
  Literal literal;
  literal.negative = text.starts_with('-');
  if (literal.negative || text.starts_with('+'))
    text.remove_prefix(1);
  bool isHex = text.starts_with("0x") || text.starts_with("0X");
  if (isHex)
    text.remove_prefix(2);
  auto [stop, error] = std::from_chars(text.begin(), text.end(),
                                       literal.magnitude, isHex ? 16 : 10);
  if (stop != text.end() || error == std::errc::invalid_argument)
    return std::nullopt;
  literal.exceeds64Bits = error == std::errc::result_out_of_range;
  return literal;
}

std::string lavm::describeMisfit(std::string_view text, unsigned bits) {
  uint64_t mask = ~uint64_t(0) >> (64 - bits);
  return fmt::format(
      "{} does not fit in a word of {} bits, which holds -{} to {}",
      quote(text), bits, mask / 2 + 1, mask);
}

std::optional<uint64_t> lavm::parseCount(std::string_view text) {
  std::string digits(text);
  std::erase(digits, '_');
  int64_t exponent = 0;
  if (!digits.starts_with("0x")) {
    if (size_t mark = digits.find_first_of("eE"); mark != std::string::npos) {
      std::optional<Literal> power = parseLiteral(digits.substr(mark + 1));
      if (!power || power->negative || power->exceeds64Bits ||
          power->magnitude > 64)
        return std::nullopt;
      exponent = int64_t(power->magnitude);
      digits.resize(mark);
    }
    if (size_t point = digits.find('.'); point != std::string::npos) {
      digits.erase(point, 1);
      exponent -= int64_t(digits.size() - point);
    }
    if (digits.empty() ||
        digits.find_first_not_of("0123456789") != std::string::npos)
      return std::nullopt;
    for (; exponent < 0 && digits.size() > 1 && digits.back() == '0';
         ++exponent)
      digits.pop_back();
    if (exponent < 0)
      return std::nullopt;
    digits.append(exponent, '0');
  }
  std::optional<Literal> literal = parseLiteral(digits);
  return literal ? literal->toWord(64) : std::nullopt;
}
