//===- Load.h - Opening any file of programs ------------------------------===//

#ifndef LAVM_SYNTAX_LOAD_H
#define LAVM_SYNTAX_LOAD_H

#include "lavm/Support/File.h"
#include "lavm/Syntax/Compile.h"

namespace lavm {

enum class TextFormat : uint8_t { Arr, Assembly, Mlir };

/// Goes by the file's extension, and failing that by its first word.
TextFormat detectTextFormat(const SourceText &source);

/// Opens an image or a VM file, and checks `flags` against its machine. Returns
/// null, and leaves `file` alone, for anything else.
std::unique_ptr<ProgramStream>
openBinaryPrograms(std::unique_ptr<InputFile> &file,
                   const MachineRequest &flags);

/// Compiles or assembles a text.
std::unique_ptr<ProgramStream> compileText(const SourceText &source,
                                           const CompileOptions &options);

/// Opens an image, a VM file, an `.arr` file or a `.rasp` file.
std::unique_ptr<ProgramStream> openPrograms(const std::string &path,
                                            CompileOptions options);

/// Reads what `openPrograms` opens into memory.
ProgramSet loadPrograms(const std::string &path, const CompileOptions &options);

} // namespace lavm

#endif // LAVM_SYNTAX_LOAD_H
