//===- Plugin.h - Parts of lavm that load on demand -----------------------===//

#ifndef LAVM_SUPPORT_PLUGIN_H
#define LAVM_SUPPORT_PLUGIN_H

namespace lavm {

/// Loads `liblavm-<name>.so` from beside this build or installation, and
/// returns its `symbol`. That is a struct whose first member is the release,
/// which must be this one. The environment variable `variable` may name another
/// file, or be `off`. Returns null if there is none.
const void *loadPlugin(const char *name, const char *symbol,
                       const char *variable, bool exportsSymbols = false);

} // namespace lavm

#endif // LAVM_SUPPORT_PLUGIN_H
