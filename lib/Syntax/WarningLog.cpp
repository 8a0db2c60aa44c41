//===- WarningLog.cpp - Warnings that do not flood a large file -----------===//

#include "lavm/Syntax/WarningLog.h"

using namespace lavm;

void WarningLog::append(const WarningLog &later) {
  auto before = counts;
  for (const Entry &entry : later.shown)
    add(entry.kind, entry.offset, [&] { return entry.message; });
  for (size_t kind = 0; kind < counts.size(); ++kind)
    counts[kind] = before[kind] + later.counts[kind];
}

void WarningLog::report(const SourceText &source,
                        const WarningHandler &warn) const {
  if (!warn)
    return;
  decltype(counts) reported{};
  for (const Entry &entry : shown) {
    std::string message = entry.message;
    if (++reported[entry.kind] == kMostShown && counts[entry.kind] > kMostShown)
      message += fmt::format(" ({} more like this are not shown)",
                             counts[entry.kind] - kMostShown);
    warn(source.diagnose(entry.offset, std::move(message)));
  }
}
