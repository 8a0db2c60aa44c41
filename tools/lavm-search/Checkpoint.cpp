//===- Checkpoint.cpp - Saving a long search, and resuming it -------------===//

#include "lavm-search/Checkpoint.h"
#include "lavm/Support/File.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>

using namespace lavm;
using namespace lavm::tools;

static constexpr std::string_view kFormat = "lavm-checkpoint";
static constexpr unsigned kVersion = 1;
static constexpr double kSecondsBetweenSaves = 2;

static void requireSameSettings(const json::Value &saved,
                                const json::Value &wanted) {
  auto show = [](const json::Value &settings, const std::string &key) {
    return settings.contains(key) ? settings[key].dump() : "not set";
  };
  if (!saved.is_object())
    fail("the settings are malformed");
  std::vector<std::string> keys = {"subcommand"};
  for (const json::Value *settings : {&wanted, &saved})
    for (const auto &item : settings->items())
      keys.push_back(item.key());
  for (const std::string &key : keys)
    if (show(saved, key) != show(wanted, key))
      fail("it is of another search: {} is {} there, and {} here; use the same "
           "settings or another folder",
           key, show(saved, key), show(wanted, key));
}

Checkpoint::Checkpoint(const std::string &folder, json::Value wanted)
    : settings(std::move(wanted)) {
  if (folder.empty())
    return;
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  lock = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (lock < 0)
    fail("cannot use {} as a checkpoint folder: {}", folder,
         error ? error.message() : std::strerror(errno));
  path = std::filesystem::path(folder) / "checkpoint.json";
  try {
    // Some cluster file systems have no locks, which is no reason to refuse.
    if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      fail("another search is using it");
    if (!std::filesystem::exists(path))
      return;
    json::Value saved =
        json::requireFormat(InputFile(path).readAll(), kFormat, kVersion);
    requireSameSettings(json::getMember(saved, "settings"), settings);
    savedState = json::getMember(saved, "state");
  } catch (const Error &cause) {
    close(lock);
    fail("cannot resume from {}: {}", path, cause.what());
  }
}

Checkpoint::~Checkpoint() {
  if (lock >= 0)
    close(lock);
}

void Checkpoint::resume(
    const std::function<void(const json::Value &)> &restore) const {
  if (!savedState)
    return;
  try {
    restore(*savedState);
  } catch (const Error &cause) {
    fail("cannot resume from {}: {}", path, cause.what());
  }
  printNote("resuming from " + path);
}

void Checkpoint::save() {
  if (!path.empty())
    writeFile(path, json::seal({{"format", kFormat},
                                {"version", kVersion},
                                {"settings", settings},
                                {"state", getState()}}));
  sinceSave = {};
}

void Checkpoint::saveIfDue() {
  if (sinceSave.getSeconds() >= kSecondsBetweenSaves)
    save();
}

void Checkpoint::guard(std::function<json::Value()> describe,
                       const std::function<void()> &work) {
  getState = std::move(describe);
  // A folder that cannot be written should fail now, not after hours.
  save();
  try {
    work();
  } catch (...) {
    save();
    if (!path.empty())
      printNote("saved " + path + "; the same command resumes");
    throw;
  }
  save();
}
