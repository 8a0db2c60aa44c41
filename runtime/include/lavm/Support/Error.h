//===- Error.h - The exceptions that lavm throws --------------------------===//

#ifndef LAVM_SUPPORT_ERROR_H
#define LAVM_SUPPORT_ERROR_H

#include <fmt/core.h>

#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>

namespace lavm {

/// Bad input or a failure, with a message fit to show to a user.
class Error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// Options that are malformed or do not go together.
class UsageError : public Error {
public:
  using Error::Error;
};

/// The caller asked for the work to stop.
class Interrupted : public Error {
public:
  Interrupted() : Error("interrupted") {}
};

/// A message about one place in a text. Lines and columns count from 1.
struct Diagnostic {
  std::string file;
  size_t line = 0;
  size_t column = 0;
  std::string message;
  /// The line, or the part of it around the column, and a caret below it.
  std::string excerpt;

  std::string render(std::string_view severity) const {
    return fmt::format("{}:{}:{}: {}: {}\n{}", file, line, column, severity,
                       message, excerpt);
  }
};

/// An error at a known place in a text.
class SourceError : public Error {
public:
  explicit SourceError(Diagnostic diagnostic)
      : Error(diagnostic.render("error")), diagnostic(std::move(diagnostic)) {}

  const Diagnostic &getDiagnostic() const { return diagnostic; }

private:
  Diagnostic diagnostic;
};

template <typename Exception = Error, typename... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args &&...args) {
  throw Exception(fmt::format(format, std::forward<Args>(args)...));
}

} // namespace lavm

#endif // LAVM_SUPPORT_ERROR_H
