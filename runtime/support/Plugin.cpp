//===- Plugin.cpp - Parts of lavm that load on demand ---------------------===//

#include "lavm/Support/Plugin.h"

#include <dlfcn.h>

#include <filesystem>
#include <vector>

namespace fs = std::filesystem;

static std::vector<fs::path> getCandidates(const std::string &file,
                                           const char *variable) {
  if (const char *chosen = std::getenv(variable))
    return std::string_view(chosen) == "off" ? std::vector<fs::path>()
                                             : std::vector<fs::path>{chosen};
  std::vector<fs::path> candidates;
  std::error_code error;
  if (fs::path tool = fs::read_symlink("/proc/self/exe", error); !error)
    candidates.push_back(tool.parent_path().parent_path() / LAVM_LIBDIR / file);
  if (Dl_info self;
      dladdr(reinterpret_cast<void *>(&getCandidates), &self) != 0 &&
      fs::path(self.dli_fname).is_absolute())
    candidates.push_back(fs::path(self.dli_fname).replace_filename(file));
  candidates.emplace_back(file);
  return candidates;
}

const void *lavm::loadPlugin(const char *name, const char *symbol,
                             const char *variable, bool exportsSymbols) {
  for (const fs::path &path :
       getCandidates(std::string("liblavm-") + name + ".so", variable)) {
    void *library = dlopen(
        path.c_str(), RTLD_LAZY | (exportsSymbols ? RTLD_GLOBAL : RTLD_LOCAL));
    const void *plugin = library ? dlsym(library, symbol) : nullptr;
    if (plugin && std::string_view(*static_cast<const char *const *>(plugin)) ==
                      LAVM_VERSION)
      return plugin;
  }
  return nullptr;
}
