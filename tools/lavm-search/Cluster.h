//===- Cluster.h - Sharing a search among the ranks of an MPI job ---------===//

#ifndef LAVM_TOOLS_LAVM_SEARCH_CLUSTER_H
#define LAVM_TOOLS_LAVM_SEARCH_CLUSTER_H

#include "lavm-search/Transport.h"
#include "lavm/Runtime/Engine.h"
#include "lavm/Support/Json.h"

#include <mutex>

namespace lavm::tools {

/// Rank 0 leads: it hands out requests, takes some itself, and does all the
/// printing.
class Cluster {
public:
  using Handler = std::function<json::Value(const json::Value &request)>;

  /// Joins the job that launched this process, if any. Only one may exist.
  Cluster();
  Cluster(const Cluster &) = delete;
  Cluster &operator=(const Cluster &) = delete;
  /// On the leader, dismisses the other ranks.
  ~Cluster();

  static Cluster &get() { return *instance; }

  bool isLeader() const { return info.rank == 0; }
  unsigned getSize() const { return info.size; }
  /// Gives this rank its part of the machine's GPUs and cores.
  void claimShare(EngineOptions &options) const;
  std::string describe(const Engine &engine) const;

  /// On the leader: gives each request to the next rank that is free, until
  /// `nextRequest` has none for it, and passes the replies to `onReply` in the
  /// order of the requests.
  void
  farm(const std::function<std::optional<json::Value>(int rank)> &nextRequest,
       const Handler &handle,
       const std::function<void(const json::Value &)> &onReply);

  /// On the others: answers requests until dismissed. What `handle` throws goes
  /// to the leader.
  void serve(const Handler &handle);

private:
  void send(int rank, const std::string &message);
  std::string receive(int rank, bool canBeInterrupted);
  json::Value ask(int rank, const json::Value &request);

  static inline Cluster *instance = nullptr;
  const Transport *transport = nullptr;
  RankInfo info;
  std::mutex mutex;
  bool dismissed = false;
};

} // namespace lavm::tools

#endif // LAVM_TOOLS_LAVM_SEARCH_CLUSTER_H
