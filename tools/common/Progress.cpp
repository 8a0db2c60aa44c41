//===- Progress.cpp - A live status on the terminal -----------------------===//

#include "common/Progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>
#include <sstream>

using namespace lavm::tools;
using namespace std::chrono_literals;

Progress::Progress(std::function<std::string()> describe)
    : describe(std::move(describe)) {
  if (getQuietFlag() || !isatty(STDERR_FILENO))
    return;
  painter = std::jthread([this](const std::stop_token &stop) {
    std::unique_lock lock(mutex);
    for (auto pause = 500ms; !wake.wait_for(
             lock, stop, pause, [&] { return stop.stop_requested(); });
         pause = 200ms)
      draw();
    erase();
  });
}

Progress::~Progress() = default;

std::unique_lock<std::mutex> Progress::hide() {
  std::unique_lock lock(mutex);
  erase();
  return lock;
}

void Progress::erase() {
  if (shownLines > 1)
    std::fprintf(stderr, "\033[%uA", shownLines - 1);
  if (shownLines > 0)
    std::fputs("\r\033[J", stderr);
  shownLines = 0;
}

void Progress::draw() {
  // A line that wrapped or scrolled away could not be erased.
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0 ||
      size.ws_row == 0)
    size = {.ws_row = 24, .ws_col = 80};
  std::istringstream lines(describe());
  erase();
  std::string text;
  for (std::string line; shownLines < size.ws_row && std::getline(lines, line);
       ++shownLines)
    text += (shownLines > 0 ? "\n" : "") + line.substr(0, size.ws_col - 1);
  std::fputs(text.c_str(), stderr);
}

std::string lavm::tools::describeProgress(uint64_t done,
                                          std::optional<uint64_t> total,
                                          double seconds,
                                          uint64_t resumedFrom) {
  double rate = double(done - resumedFrom) / seconds;
  if (!total)
    return fmt::format("{} machines  {}/s", formatRate(double(done)),
                       formatRate(rate));
  std::string line = fmt::format(
      "{:3.0f}%  {} of {} machines", 100.0 * double(done) / double(*total),
      formatRate(double(done)), formatRate(double(*total)));
  if (done > resumedFrom)
    line += fmt::format("  {}/s  {:.0f} s left", formatRate(rate),
                        double(*total - done) / rate);
  return line;
}
