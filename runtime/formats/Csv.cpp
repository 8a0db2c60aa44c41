//===- Csv.cpp - Reading integers from CSV files --------------------------===//

#include "lavm/Runtime/Inputs.h"
#include "lavm/Support/Number.h"

#include <algorithm>

using namespace lavm;

static bool isDigit(char c) { return c >= '0' && c <= '9'; }

/// Whether `text` was meant as a number, however badly. Such a field is never
/// taken for a heading, so a typo cannot drop a row.
static bool resemblesNumber(std::string_view text) {
  if (text.starts_with("\u2212"))
    return true;
  size_t start = text.find_first_not_of("+-.(=\"' ");
  if (start == std::string_view::npos || !isDigit(text[start]))
    return false;
  // A title may start with a number: "3 test inputs".
  size_t space = text.find(' ', start);
  return space == std::string_view::npos ||
         std::ranges::count_if(text.substr(space),
                               [](char c) { return c >= 'A' && c <= 'z'; }) < 3;
}

/// Drops the `.0` or `.00` that spreadsheets add. Three zeros stay, because
/// `1.000` is also a thousand.
static std::string_view dropZeroFraction(std::string_view text) {
  size_t point = text.find_first_of(".,");
  if (point == std::string_view::npos)
    return text;
  std::string_view fraction = text.substr(point + 1);
  bool isZero = !fraction.empty() && fraction.size() != 3 &&
                fraction.find_first_not_of('0') == std::string_view::npos;
  return isZero ? text.substr(0, point) : text;
}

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
      if (fields.empty() || isHeading())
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

  bool isHeading() {
    if (width != 0 ||
        std::ranges::any_of(fields, resemblesNumber, &CsvField::text))
      return false;
    headingSkipsFirstColumn = fields.front().text.empty();
    return true;
  }

  void checkRow(size_t rowLine) {
    if (headingSkipsFirstColumn && !fields.front().text.empty())
      source.failAt(fields.front().offset,
                    "row {}: the first column has no heading, so it may be a "
                    "row index; name it or remove it",
                    rowLine);
    for (CsvField &field : fields) {
      if (field.text.empty())
        source.failAt(field.offset,
                      "row {}: a value is missing; write 0 for zero", rowLine);
      std::string_view written = field.text;
      field.text = dropZeroFraction(written);
      if (!parseLiteral(field.text))
        source.failAt(field.offset,
                      "row {}: {} is not a plain integer; write digits only, "
                      "with no fraction, exponent or grouping",
                      rowLine, quote(written));
    }
    if (width == 0)
      width = fields.size();
    if (fields.size() != width && warn && !std::exchange(warnedOfWidth, true))
      warn(source.diagnose(
          fields.front().offset,
          fmt::format("row {} has {} values, but the first row has {}; short "
                      "rows are padded with zeros",
                      rowLine, fields.size(), width)));
  }

  const SourceText &source;
  std::string_view text;
  const WarningHandler &warn;
  std::vector<CsvField> fields;
  size_t position = 0;
  size_t line = 1;
  /// The length of the first row of numbers; 0 until there is one.
  size_t width = 0;
  char separator = ',';
  bool separatorIsKnown = false;
  bool headingSkipsFirstColumn = false;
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
