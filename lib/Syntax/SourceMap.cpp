//===- SourceMap.cpp - From addresses back to source lines ----------------===//

#include "lavm/Syntax/SourceMap.h"
#include "lavm/Syntax/Load.h"

using namespace lavm;

SourceMap::SourceMap(const SourceText &source, const MachineRequest &request)
    : source(source), request(request), counter(source) {
  if (detectTextFormat(source) == TextFormat::Arr)
    functions.emplace(source, request);
  else
    assembly.emplace(source, request);
}

void SourceMap::advance() {
  origins.clear();
  if (functions) {
    Function function;
    functions->parseFunction(function);
    FunctionCompiler compiler(request);
    compiler.recordOrigins(origins);
    ProgramList unused;
    compiler.compile(function, unused);
  } else {
    for (const AsmItem &item : assembly->parseProgram().items)
      origins.insert(origins.end(), item.size, item.offset);
  }

  lines.clear();
  for (size_t offset : origins)
    lines[offset];
  for (auto &[offset, line] : lines) {
    constexpr size_t kLongest = 60;
    auto [number, column] = counter.locate(offset);
    // In a long line, the part from the statement on says most.
    std::string_view shown = source.getText().substr(
        column < kLongest ? offset - (column - 1) : offset, 4 * kLongest);
    line = {number,
            shorten(trimSpaces(shown.substr(0, shown.find('\n'))), kLongest)};
  }
}

const SourceMap::Line *SourceMap::find(uint64_t address) const {
  return address < origins.size() ? &lines.at(origins[address]) : nullptr;
}
