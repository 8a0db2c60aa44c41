//===- SavedState.h - The states of searches, as JSON ---------------------===//
//
// Checkpoints and the messages between ranks both use these. Reading throws
// `Error`.
//
//===----------------------------------------------------------------------===//

#ifndef LAVM_TOOLS_LAVM_SEARCH_SAVEDSTATE_H
#define LAVM_TOOLS_LAVM_SEARCH_SAVEDSTATE_H

#include "lavm/Search/Beavers.h"
#include "lavm/Support/Json.h"
#include "lavm/Synthesis/Bilinear.h"
#include "lavm/Synthesis/Synthesizer.h"

namespace lavm::tools {

json::Value toJson(const Census &census);
Census toCensus(const json::Value &value);

json::Value toJson(const std::vector<Beaver> &beavers);
std::vector<Beaver> toBeavers(const json::Value &value);

json::Value toJson(const SynthesisState &state);
SynthesisState toSynthesisState(const json::Value &value);

std::vector<BinaryScheme> toSchemes(const json::Value &value);

json::Value toJson(const std::vector<Walk> &walks);
std::vector<Walk> toWalks(const json::Value &value);

json::Value toJson(const BilinearSearch::State &state);
BilinearSearch::State toBilinearState(const json::Value &value);

} // namespace lavm::tools

#endif // LAVM_TOOLS_LAVM_SEARCH_SAVEDSTATE_H
