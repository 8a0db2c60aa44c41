//===- Native.cpp - Native code for a long single run ---------------------===//

#include "cpu/Native.h"
#include "lavm/Runtime/NativeAbi.h"

#include <dlfcn.h>

#include <filesystem>

using namespace lavm;
namespace fs = std::filesystem;

/// Beside the file that holds this code, beside its folder, or where it was
/// installed.
static std::vector<fs::path> getJitCandidates() {
  if (const char *chosen = std::getenv("LAVM_JIT"))
    return std::string_view(chosen) == "off" ? std::vector<fs::path>()
                                             : std::vector<fs::path>{chosen};
  std::error_code ignored;
  std::vector<fs::path> candidates = {
      fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path() /
      LAVM_LIBDIR / LAVM_JIT_NAME};
  if (Dl_info self;
      dladdr(reinterpret_cast<void *>(&getJitCandidates), &self) != 0 &&
      fs::path(self.dli_fname).is_absolute())
    candidates.push_back(
        fs::path(self.dli_fname).replace_filename(LAVM_JIT_NAME));
  candidates.push_back(fs::path(LAVM_INSTALLED_LIBDIR) / LAVM_JIT_NAME);
  return candidates;
}

static const native::Compiler *getCompiler() {
  static const native::Compiler *const compiler =
      []() -> const native::Compiler * {
    for (const fs::path &path : getJitCandidates()) {
      void *library = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
      auto *found = library ? static_cast<const native::Compiler *>(
                                  dlsym(library, native::kCompilerSymbol))
                            : nullptr;
      if (found && std::string_view(found->version) == LAVM_VERSION)
        return found;
    }
    return nullptr;
  }();
  return compiler;
}

bool cpu::isJitAvailable() { return getCompiler() != nullptr; }

template <typename Cell>
bool cpu::runNatively(const Machine &machine, Runner<Cell> &runner,
                      Monitor &monitor) {
  constexpr uint64_t kPollSteps = 1 << 28;
  const native::Compiler *compiler = getCompiler();
  std::vector<Word> memory(runner.memory, runner.memory + runner.extent);
  native::Code code{};
  if (!compiler || !compiler->compile(&machine, memory.data(), runner.extent,
                                      runner.pc, &code))
    return false;
  std::unique_ptr<void, void (*)(void *)> owner(code.handle, compiler->release);
  runner.extent = std::max(runner.extent, code.extent);

  for (uint64_t taken = kPollSteps; taken > kPollSteps / 2;
       monitor.poll(taken)) {
    uint64_t allowance = std::min(kPollSteps, runner.limit - runner.steps - 1);
    native::State state{runner.pc,          runner.acc,
                        runner.inputCursor, runner.outputLength,
                        runner.inputLength, allowance};
    code.function(&state, runner.memory, runner.input, runner.output);
    static_cast<Registers<Cell> &>(runner) = {Cell(state.pc), Cell(state.acc),
                                              uint32_t(state.inputCursor),
                                              uint32_t(state.outputLength)};
    taken = allowance - state.stepsLeft;
    runner.steps += taken;
  }
  return true;
}

template bool cpu::runNatively(const Machine &, Runner<uint32_t> &, Monitor &);
template bool cpu::runNatively(const Machine &, Runner<uint64_t> &, Monitor &);
