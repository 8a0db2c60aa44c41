//===- Inputs.cpp - Reading a table of inputs from a file -----------------===//

#include "lavm/Runtime/Inputs.h"
#include "lavm/Support/File.h"

using namespace lavm;

std::string InputLimits::describeExcess(size_t values) const {
  return fmt::format(
      "{} values, but the machine's input tape holds {} (--input-words)",
      values, columns);
}

InputTable lavm::readInputs(const std::string &path, InputLimits limits,
                            const WarningHandler &warn) {
  InputFile file(path);
  std::string_view bytes = file.readAll();
  if (bytes.starts_with("PK\x03\x04"))
    fail("{}: this is a zip archive, such as .xlsx or .npz; save the table as "
         "CSV or .npy",
         file.getName());
  InputTable table =
      isNpy(bytes) ? parseNpy(file.getName(), bytes, limits)
                   : parseCsv(SourceText(file.getName(), bytes), limits, warn);
  if (table.size() == 0)
    fail("{}: no row of integers found", file.getName());
  return table;
}
