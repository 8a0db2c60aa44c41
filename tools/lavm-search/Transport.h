//===- Transport.h - Messages between the ranks of a job ------------------===//
//
// MPI sits behind this in a library of its own, so one machine needs none
// installed.
//
//===----------------------------------------------------------------------===//

#ifndef LAVM_TOOLS_LAVM_SEARCH_TRANSPORT_H
#define LAVM_TOOLS_LAVM_SEARCH_TRANSPORT_H

#include <string>

namespace lavm::tools {

struct RankInfo {
  int rank = 0;
  int size = 1;
  /// Among the ranks of this machine.
  int localRank = 0;
  int localSize = 1;
};

/// One thread at a time may call these. A failure of MPI ends the whole job.
struct Transport {
  const char *version;
  RankInfo (*start)();
  void (*send)(int rank, const std::string &message);
  bool (*tryToReceive)(int rank, std::string &message);
  void (*finish)();
};

inline constexpr const char *kTransportSymbol = "lavmMpiTransport";

} // namespace lavm::tools

#endif // LAVM_TOOLS_LAVM_SEARCH_TRANSPORT_H
