//===- CudaEngine.cpp - Sharing batches among GPUs ------------------------===//

#include "cuda/Channel.h"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <mutex>

using namespace lavm;
using namespace lavm::cuda;

static constexpr unsigned kChannelsPerGpu = 2;

/// This process's share of the GPUs that were asked for, or else of all that
/// can run our kernels.
template <typename Cell>
static std::vector<Gpu> openGpus(const Device &device) {
  int count = countGpus();
  std::vector<int> ordinals = device.ordinals;
  for (int ordinal = 0; device.ordinals.empty() && ordinal < count; ++ordinal)
    ordinals.push_back(ordinal);
  size_t groups = std::clamp<size_t>(device.shares, 1, ordinals.size());
  std::vector<Gpu> gpus;
  for (size_t index = device.share % groups; index < ordinals.size();
       index += groups) {
    if (ordinals[index] < 0 || ordinals[index] >= count)
      throw Unavailable(fmt::format("there is no cuda:{}, as this machine has "
                                    "{} GPU{}; see --list-devices",
                                    ordinals[index], count,
                                    count == 1 ? "" : "s"));
    try {
      gpus.push_back(Gpu::open<Cell>(ordinals[index]));
    } catch (const Unavailable &) {
      if (!device.ordinals.empty() ||
          (gpus.empty() && index + groups >= ordinals.size()))
        throw;
    }
  }
  return gpus;
}

namespace {

/// Each batch takes whichever channel is free, so a faster GPU takes more of
/// them.
template <typename Cell>
class CudaEngine : public Engine {
public:
  CudaEngine(const Machine &target, const EngineOptions &given)
      : Engine(target, given), gpus(openGpus<Cell>(given.device)) {
    for (unsigned round = 0; round < kChannelsPerGpu; ++round)
      for (const Gpu &gpu : gpus)
        idle.push_back(&channels.emplace_back(
            gpu, gpu.freeBytes / 4 * 3 / kChannelsPerGpu, machine, options));
    // Threads beyond one for each channel prepare batches, which costs memory.
    auto numChannels = unsigned(channels.size());
    options.threads =
        std::max(numChannels, given.threads != 0
                                  ? given.threads
                                  : std::min(options.threads, 2 * numChannels));
  }

  size_t getBatchSize() const override {
    // Few machines run long, and without skipping those few must fill the GPU.
    return Engine::getBatchSize() * (options.skip ? 16 : 256);
  }

  bool wantsFullBatches() const override { return true; }

  std::string describe() const override {
    std::string names;
    for (const Gpu &gpu : gpus)
      names += (names.empty() ? "" : ", ") + gpu.name;
    return names;
  }

private:
  void runChecked(std::span<const Job> jobs, Results &results) override {
    auto giveBack = [this](Channel<Cell> *channel) {
      std::scoped_lock lock(mutex);
      idle.push_back(channel);
      freed.notify_one();
    };
    std::unique_ptr<Channel<Cell>, decltype(giveBack)> channel(takeChannel(),
                                                               giveBack);
    channel->run(jobs, results);
  }

  Channel<Cell> *takeChannel() {
    std::unique_lock lock(mutex);
    freed.wait(lock, [&] { return !idle.empty(); });
    Channel<Cell> *channel = idle.front();
    idle.pop_front();
    return channel;
  }

  std::vector<Gpu> gpus;
  std::deque<Channel<Cell>> channels;
  std::deque<Channel<Cell> *> idle;
  std::mutex mutex;
  std::condition_variable freed;
};

} // namespace

std::unique_ptr<Engine> cuda::createEngine(const Machine &machine,
                                           const EngineOptions &options) {
  if (machine.getCellBits() <= 32)
    return std::make_unique<CudaEngine<uint32_t>>(machine, options);
  return std::make_unique<CudaEngine<uint64_t>>(machine, options);
}

std::vector<std::string> cuda::listDevices() {
  std::vector<std::string> lines;
  for (int ordinal = 0, count = 1; ordinal < count; ++ordinal) {
    try {
      count = countGpus();
      Gpu gpu = Gpu::open<uint32_t>(ordinal);
      lines.push_back(
          fmt::format("{}: {} MiB free", gpu.name, gpu.freeBytes >> 20));
    } catch (const Unavailable &error) {
      lines.push_back("cuda: unavailable: " + error.getCause());
    }
  }
  return lines;
}
