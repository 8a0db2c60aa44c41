//===- Inputs.h - Tables of inputs ----------------------------------------===//

#ifndef LAVM_RUNTIME_INPUTS_H
#define LAVM_RUNTIME_INPUTS_H

#include "lavm/Runtime/Machine.h"
#include "lavm/Support/Number.h"
#include "lavm/Support/SourceText.h"

#include <span>
#include <vector>

namespace lavm {

/// Rows of words, which may differ in length.
class InputTable {
public:
  void appendRow(std::span<const Word> row) {
    words.insert(words.end(), row.begin(), row.end());
    ends.push_back(words.size());
  }

  size_t size() const { return ends.size(); }
  std::span<const Word> operator[](size_t row) const {
    size_t start = row == 0 ? 0 : ends[row - 1];
    return std::span(words).subspan(start, ends[row] - start);
  }

private:
  std::vector<Word> words;
  std::vector<size_t> ends;
};

/// What the values and rows of a table must fit.
struct InputLimits {
  unsigned wordBits = 64;
  size_t columns = SIZE_MAX;

  static InputLimits of(const Machine &machine) {
    return {machine.wordBits, machine.inputWords};
  }
  std::string describeExcess(size_t values) const;
};

/// One integer of a CSV file.
struct CsvField {
  /// In the form that `parseLiteral` reads. It lasts until the next row.
  std::string_view text;
  size_t offset;
};

using CsvRowHandler =
    std::function<void(std::span<const CsvField> fields, size_t line)>;

/// Calls `onRow` for each row of integers, passing over titles, headers and
/// blank rows. Anything ambiguous throws a `SourceError` that names the row.
void scanCsv(const SourceText &source, const CsvRowHandler &onRow,
             const WarningHandler &warn = {});

/// Fits a field to a word, or throws a `SourceError`.
Word toWord(const SourceText &source, const CsvField &field, size_t line,
            unsigned wordBits);

InputTable parseCsv(const SourceText &source, InputLimits limits,
                    const WarningHandler &warn = {});

bool isNpy(std::string_view bytes);

/// Calls `onRow` for each row of a NumPy array of integers. One dimension is
/// one column.
void scanNpy(std::string_view name, std::string_view bytes,
             const std::function<void(std::span<const Literal> values,
                                      size_t row)> &onRow);
InputTable parseNpy(std::string_view name, std::string_view bytes,
                    InputLimits limits);

/// Hands a file to the reader for its format, which returns how many rows it
/// found. There must be at least one.
void readTable(const std::string &path,
               const std::function<size_t(std::string_view name,
                                          std::string_view bytes)> &readNpy,
               const std::function<size_t(const SourceText &)> &readCsv);

/// Reads a CSV or `.npy` file.
InputTable readInputs(const std::string &path, InputLimits limits,
                      const WarningHandler &warn = {});

} // namespace lavm

#endif // LAVM_RUNTIME_INPUTS_H
