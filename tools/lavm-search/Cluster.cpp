//===- Cluster.cpp - Sharing a search among the ranks of an MPI job -------===//

#include "lavm-search/Cluster.h"
#include "common/Tool.h"
#include "lavm/Support/Number.h"
#include "lavm/Support/Pipeline.h"
#include "lavm/Support/Plugin.h"

#include <numeric>

using namespace lavm;
using namespace lavm::tools;

/// An empty message dismisses a rank, and is how the rank says that it has
/// heard.
static const std::string kDismissal;

static bool isLaunchedAsJob() {
  for (const char *variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"})
    if (const char *size = std::getenv(variable))
      return parseCount(size).value_or(1) > 1;
  return std::getenv("PMIX_RANK") != nullptr;
}

Cluster::Cluster() {
  if (isLaunchedAsJob()) {
    // Open MPI's own plugins need to see its symbols.
    transport = static_cast<const Transport *>(loadPlugin(
        "mpi", kTransportSymbol, "LAVM_MPI", /*exportsSymbols=*/true));
    if (!transport)
      fail("this process is one rank of a job, but liblavm-mpi.so does not "
           "load; install Open MPI, and a lavm that was built with it");
    info = transport->start();
  }

  instance = this;
}

Cluster::~Cluster() {
  instance = nullptr;
  if (!transport)
    return;
  for (int rank = 1; isLeader() && rank < info.size; ++rank)
    send(rank, kDismissal);
  // A reply that nobody waits for any more may come first.
  for (int rank = 1; isLeader() && rank < info.size; ++rank)
    while (receive(rank, /*canBeInterrupted=*/false) != kDismissal) {
    }
  transport->finish();
}

void Cluster::claimShare(EngineOptions &options) const {
  options.device.share = info.localRank;
  options.device.shares = info.localSize;
  // A launcher that binds ranks to cores has already shared them out.
  if (options.threads == 0 && info.localSize > 1 &&
      getAvailableCores() == std::thread::hardware_concurrency())
    options.threads = std::max(1u, getAvailableCores() / info.localSize);
}

std::string Cluster::describe(const Engine &engine) const {
  return info.size == 1 ? engine.describe()
                        : fmt::format("{} ranks, the first on {}", info.size,
                                      engine.describe());
}

void Cluster::send(int rank, const std::string &message) {
  std::scoped_lock lock(mutex);
  transport->send(rank, message);
}

/// Polls and sleeps, because MPI's own wait would keep a core busy.
std::string Cluster::receive(int rank, bool canBeInterrupted) {
  using namespace std::chrono_literals;
  std::string message;
  for (auto pause = 50us;; pause = std::min(2 * pause, 2000us)) {
    if (std::scoped_lock lock(mutex); transport->tryToReceive(rank, message))
      return message;
    if (canBeInterrupted)
      catchInterrupts().poll();
    std::this_thread::sleep_for(pause);
  }
}

json::Value Cluster::ask(int rank, const json::Value &request) {
  send(rank, request.dump());
  json::Value answer = json::parse(receive(rank, /*canBeInterrupted=*/true));
  if (answer.contains("interrupted"))
    throw Interrupted();
  if (answer.contains("error"))
    fail("rank {}: {}", rank, json::toText(answer["error"]));
  return json::getMember(answer, "reply");
}

void Cluster::farm(
    const std::function<std::optional<json::Value>(int)> &nextRequest,
    const Handler &handle,
    const std::function<void(const json::Value &)> &onReply) {
  // There are as many threads as ranks, so a thread that asks for a task finds
  // a rank idle.
  std::vector<int> idle(info.size);
  std::iota(idle.begin(), idle.end(), 0);
  std::mutex idleMutex;
  runPipeline(info.size, [&]() -> Task {
    std::unique_lock lock(idleMutex);
    if (idle.empty())
      return {};
    int rank = idle.back();
    idle.pop_back();
    lock.unlock();
    std::optional<json::Value> request = nextRequest(rank);
    if (!request)
      return {};
    return [&, rank, request = std::move(*request)]() -> Delivery {
      json::Value reply = rank == 0 ? handle(request) : ask(rank, request);
      std::scoped_lock relock(idleMutex);
      idle.push_back(rank);
      return [&, reply = std::move(reply)] { onReply(reply); };
    };
  });
}

void Cluster::serve(const Handler &handle) {
  while (!dismissed) {
    std::string request = receive(0, /*canBeInterrupted=*/false);
    dismissed = request == kDismissal;
    json::Value answer;
    try {
      if (!dismissed)
        answer["reply"] = handle(json::parse(request));
    } catch (const Interrupted &) {
      answer = {{"interrupted", true}};
    } catch (const std::exception &error) {
      answer = {{"error", error.what()}};
    }
    send(0, dismissed ? kDismissal
                      : answer.dump(-1, ' ', /*ensure_ascii=*/false,
                                    json::Value::error_handler_t::replace));
  }
}
