//===- Csv.cpp - Reading integers from CSV files --------------------------===//

#include "formats/CsvNumber.h"
#include "lavm/Runtime/Inputs.h"
#include "lavm/Support/Number.h"

#include <algorithm>
#include <deque>

using namespace lavm;

namespace {
class CsvScanner {
public:
  CsvScanner(const SourceText &source, const WarningHandler &warn)
      : source(source), text(source.getText()), warn(warn) {}

  void scan(const CsvRowHandler &onRow) {
    if (text.size() >= 6 && text.starts_with("sep=") && text[5] == '\n') {
      separator = text[4];
      separatorIsKnown = true;
    }
    while (position < text.size()) {
      size_t rowLine = line;
      if (!separatorIsKnown)
        separator = guessSeparator();
      splitRow();
      if (fields.empty() || takeAsHeading(rowLine))
        continue;
      separatorIsKnown = true;
      checkRow(rowLine);
      onRow(fields, rowLine);
    }
  }

private:
  /// Semicolons and tabs win over commas, which may then be part of a number.
  char guessSeparator() const {
    std::string_view row =
        trimSpaces(text.substr(position, text.find('\n', position) - position));
    std::string unquoted;
    bool quoted = false;
    for (char c : row) {
      quoted ^= c == '"';
      if (!quoted)
        unquoted += c;
    }
    auto has = [&](char c) { return unquoted.find(c) != std::string::npos; };
    bool tabsOnlyPad = unquoted.find(",\t") != std::string::npos;
    return has(';')                    ? ';'
           : has('\t') && !tabsOnlyPad ? '\t'
           : has('|')                  ? '|'
                                       : ',';
  }

  void skipPadding() {
    while (position < text.size() && text[position] != separator)
      if (size_t length = getSpaceLength(text.substr(position)))
        position += length;
      else
        break;
  }

  bool isAtFieldEnd() const {
    return position == text.size() || text[position] == separator ||
           text[position] == '\n';
  }

  CsvField readField() {
    skipPadding();
    size_t start = position;
    if (!isAtFieldEnd() && text[start] == '"') {
      size_t close = start;
      do {
        close = text.find('"', close + (close == start ? 1 : 2));
        if (close == std::string_view::npos)
          source.failAt(start, "row {}: this quote is never closed", line);
      } while (text.substr(close).starts_with("\"\""));
      std::string_view inside = text.substr(start + 1, close - start - 1);
      line += std::ranges::count(inside, '\n');
      position = close + 1;
      skipPadding();
      if (isAtFieldEnd())
        return {trimSpaces(inside), start};
    }
    while (!isAtFieldEnd())
      ++position;
    return {trimSpaces(text.substr(start, position - start)), start};
  }

  void splitRow() {
    fields.clear();
    if (text[position] == '#' && text.substr(position + 1).starts_with(' ')) {
      position = std::min(text.find('\n', position), text.size()) + 1;
    } else {
      for (bool more = true; more; ++position) {
        fields.push_back(readField());
        more = position < text.size() && text[position] != '\n';
      }
    }
    ++line;
    while (!fields.empty() && fields.back().text.empty())
      fields.pop_back();
  }

  template <typename... Args>
  void warnAtRow(fmt::format_string<Args...> format, Args &&...args) const {
    if (warn)
      warn(source.diagnose(fields.front().offset,
                           fmt::format(format, std::forward<Args>(args)...)));
  }

  bool takeAsHeading(size_t rowLine) {
    if (width != 0 ||
        std::ranges::any_of(fields, resemblesNumber, &CsvField::text))
      return false;
    // In one column, nothing tells a header from a first value that is spoilt.
    if (headingWidth == 1 && fields.size() == 1 &&
        fields.front().text.find_first_of("0123456789") !=
            std::string_view::npos &&
        !std::exchange(warnedOfHeading, true))
      warnAtRow("row {} is taken as a heading, not as a value", rowLine);
    headingWidth = fields.size();
    headingSkipsFirstColumn = fields.front().text.empty();
    return true;
  }

  void checkRow(size_t rowLine) {
    if (headingSkipsFirstColumn && !fields.front().text.empty())
      source.failAt(fields.front().offset,
                    "row {}: the first column has no heading, so it may be a "
                    "row index; name it or remove it",
                    rowLine);
    respelt.clear();
    for (CsvField &field : fields) {
      if (field.text.empty())
        source.failAt(field.offset,
                      "row {}: a value is missing; write 0 for zero", rowLine);
      if (parseLiteral(field.text))
        continue;
      std::optional<std::string> digits = respellInteger(field.text);
      if (!digits)
        source.failAt(
            field.offset,
            "row {}: {} is not a plain integer; write all its digits, "
            "with no fraction, exponent or grouping",
            rowLine, quote(field.text));
      field.text = respelt.emplace_back(std::move(*digits));
    }
    if (width == 0 && fields.size() < headingWidth)
      warnAtRow("row {} has {}, but the heading above it has {} columns",
                rowLine, countOf(fields.size(), "value"), headingWidth);
    if (width == 0)
      width = fields.size();
    if (fields.size() != width && !std::exchange(warnedOfWidth, true))
      warnAtRow("row {} has {}, but the first row has {}; short rows are "
                "padded with zeros",
                rowLine, countOf(fields.size(), "value"), width);
  }

  const SourceText &source;
  std::string_view text;
  const WarningHandler &warn;
  std::vector<CsvField> fields;
  /// The text of those fields that were not plain integers.
  std::deque<std::string> respelt;
  size_t position = 0;
  size_t line = 1;
  /// The length of the first row of numbers; 0 until there is one.
  size_t width = 0;
  size_t headingWidth = 0;
  char separator = ',';
  bool separatorIsKnown = false;
  bool headingSkipsFirstColumn = false;
  bool warnedOfHeading = false;
  bool warnedOfWidth = false;
};
} // namespace

void lavm::scanCsv(const SourceText &source, const CsvRowHandler &onRow,
                   const WarningHandler &warn) {
  CsvScanner(source, warn).scan(onRow);
}

Word lavm::toWord(const SourceText &source, const CsvField &field, size_t line,
                  unsigned wordBits) {
  std::optional<Literal> literal = parseLiteral(field.text);
  std::optional<Word> word = literal ? literal->toWord(wordBits) : std::nullopt;
  if (!word)
    source.failAt(field.offset, "row {}: {}", line,
                  describeMisfit(field.text, wordBits));
  return *word;
}

InputTable lavm::parseCsv(const SourceText &source, InputLimits limits,
                          const WarningHandler &warn) {
  InputTable table;
  std::vector<Word> row;
  auto appendRow = [&](std::span<const CsvField> fields, size_t line) {
    if (fields.size() > limits.columns)
      source.failAt(fields[limits.columns].offset, "row {} has {}", line,
                    limits.describeExcess(fields.size()));
    row.clear();
    for (const CsvField &field : fields)
      row.push_back(toWord(source, field, line, limits.wordBits));
    table.appendRow(row);
  };
  scanCsv(source, appendRow, warn);
  return table;
}
