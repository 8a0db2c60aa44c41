//===- CsvNumber.h - Integers as tables spell them ------------------------===//

#ifndef LAVM_FORMATS_CSVNUMBER_H
#define LAVM_FORMATS_CSVNUMBER_H

#include <optional>
#include <string>
#include <string_view>

namespace lavm {

/// Whether `text` was meant as a number, however badly. Such a field is never
/// taken for a heading, so a typo cannot drop a row.
bool resemblesNumber(std::string_view text);

/// Rewrites `3.0`, `1.200e+03` or a typeset minus in the form that
/// `parseLiteral` reads. Returns nothing unless the integer is beyond doubt.
std::optional<std::string> respellInteger(std::string_view text);

} // namespace lavm

#endif // LAVM_FORMATS_CSVNUMBER_H
