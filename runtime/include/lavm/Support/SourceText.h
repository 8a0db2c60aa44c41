//===- SourceText.h - Text as people save it ------------------------------===//

#ifndef LAVM_SUPPORT_SOURCETEXT_H
#define LAVM_SUPPORT_SOURCETEXT_H

#include "lavm/Support/Error.h"

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace lavm {

/// Receives warnings that are ready to print, or has no target to drop them.
using WarningHandler = std::function<void(const Diagnostic &)>;

/// A named text, as UTF-8 with `\n` line ends. This is the one place that deals
/// with byte-order marks, UTF-16, UTF-32, Latin-1 and other line ends.
class SourceText {
public:
  /// `bytes` must outlive this object: clean text is not copied.
  /// `release`, if given, is told of each part of it that has been checked.
  SourceText(std::string name, std::string_view bytes,
             const std::function<void(std::string_view)> &release = {});
  SourceText(const SourceText &) = delete;
  SourceText &operator=(const SourceText &) = delete;

  const std::string &getName() const { return name; }
  std::string_view getText() const { return text; }

  /// Describes a place in the text. Takes time in proportion to `offset`.
  Diagnostic diagnose(size_t offset, std::string message) const;

  template <typename... Args>
  [[noreturn]] void failAt(size_t offset, fmt::format_string<Args...> format,
                           Args &&...args) const {
    throw SourceError(
        diagnose(offset, fmt::format(format, std::forward<Args>(args)...)));
  }

private:
  std::string name;
  std::string converted;
  std::string_view text;
};

/// Finds lines and byte columns, in constant time each for offsets that rise.
class LineCounter {
public:
  explicit LineCounter(const SourceText &source) : text(source.getText()) {}

  std::pair<unsigned, unsigned> locate(size_t offset);

private:
  std::string_view text;
  size_t reached = 0;
  size_t lineStart = 0;
  unsigned line = 1;
};

/// A user's text, cut to about `longest` bytes and free of control characters.
std::string shorten(std::string_view text, size_t longest);

/// The same in quotes, for a message.
std::string quote(std::string_view text);

/// As in "1 row" and "2 rows".
inline std::string countOf(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// The length of the space that `text` starts with, or 0. No-break spaces and
/// stray byte-order marks count, line ends do not.
size_t getSpaceLength(std::string_view text);

std::string_view trimSpaces(std::string_view text);

/// The parts between separators, trimmed. Blank text has none.
std::vector<std::string_view> split(std::string_view text, char separator);

} // namespace lavm

#endif // LAVM_SUPPORT_SOURCETEXT_H
