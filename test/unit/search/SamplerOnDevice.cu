//===- SamplerOnDevice.cu - Sampling and emitting, as device code ---------===//
//
// Only compiled: the build fails if the hot path gains anything that a GPU
// cannot do.
//
//===----------------------------------------------------------------------===//

#include "lavm/Search/SamplerTables.h"
#include "lavm/Syntax/Emitter.h"

using namespace lavm;

__global__ void sampleAndEmit(SamplerTables tables, uint64_t seed,
                              Statement *bodies, BlockNote *notes,
                              uint32_t *memories, uint32_t memoryWords) {
  uint64_t index = uint64_t(blockIdx.x) * blockDim.x + threadIdx.x;
  size_t offset = index * getMostStatements(tables.length);
  Arity arity;
  uint32_t count = tables.sample(seed, index, arity, bodies + offset);
  Emitter<false> emitter(bodies + offset, count, arity, 10, notes + offset);
  if (emitter.measure() <= memoryWords)
    emitter.emit(memories + index * memoryWords, UINT32_MAX);
}
