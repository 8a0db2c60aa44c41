//===- Inputs.cpp - Reading a table of inputs from a file -----------------===//

#include "lavm/Runtime/Inputs.h"
#include "lavm/Support/File.h"

using namespace lavm;

std::string InputLimits::describeExcess(size_t values) const {
  return fmt::format(
      "{}, but the machine's input tape holds {} (--input-words)",
      countOf(values, "value"), columns);
}

void lavm::readTable(
    const std::string &path,
    const std::function<size_t(std::string_view, std::string_view)> &readNpy,
    const std::function<size_t(const SourceText &)> &readCsv) {
  InputFile file(path);
  std::string_view bytes = file.readAll();
  if (bytes.starts_with("PK\x03\x04"))
    fail("{}: this is a zip archive, such as .xlsx or .npz; save the table as "
         "CSV or .npy",
         file.getName());
  if ((isNpy(bytes) ? readNpy(file.getName(), bytes)
                    : readCsv(SourceText(file.getName(), bytes))) == 0)
    fail("{}: no row of integers found", file.getName());
}

InputTable lavm::readInputs(const std::string &path, InputLimits limits,
                            const WarningHandler &warn) {
  InputTable table;
  readTable(
      path,
      [&](std::string_view name, std::string_view bytes) {
        return (table = parseNpy(name, bytes, limits)).size();
      },
      [&](const SourceText &source) {
        return (table = parseCsv(source, limits, warn)).size();
      });
  return table;
}
