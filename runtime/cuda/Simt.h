//===- Simt.h - What the kernels ask of a GPU -----------------------------===//
//
// nvcc maps these to CUDA's built-ins. For any other compiler they are only
// declared, and the tests' harness defines them, so it runs the very same
// kernels.
//
//===----------------------------------------------------------------------===//

#ifndef LAVM_RUNTIME_CUDA_SIMT_H
#define LAVM_RUNTIME_CUDA_SIMT_H

#include <cstdint>

namespace lavm::cuda::simt {

inline constexpr unsigned kWarpSize = 32;
inline constexpr unsigned kBlockSize = 128;

#ifdef __CUDACC__

#define LAVM_DEVICE __device__ __forceinline__
#define LAVM_KERNEL __global__ __launch_bounds__(simt::kBlockSize, 1)

LAVM_DEVICE unsigned getThreadInBlock() { return threadIdx.x; }
LAVM_DEVICE unsigned getBlock() { return blockIdx.x; }
LAVM_DEVICE unsigned getNumBlocks() { return gridDim.x; }
LAVM_DEVICE uint32_t ballot(bool vote) { return __ballot_sync(~0u, vote); }
LAVM_DEVICE uint64_t broadcast(uint64_t value) {
  return __shfl_sync(~0u, value, 0);
}
LAVM_DEVICE unsigned countBits(uint32_t bits) { return __popc(bits); }
LAVM_DEVICE uint64_t fetchAdd(uint64_t *counter, uint64_t amount) {
  return atomicAdd(reinterpret_cast<unsigned long long *>(counter), amount);
}
LAVM_DEVICE void *getSharedMemory() {
  extern __shared__ uint64_t sharedMemory[];
  return sharedMemory;
}
LAVM_DEVICE void noteIterations(unsigned) {}

#else

#define LAVM_DEVICE inline
#define LAVM_KERNEL

unsigned getThreadInBlock();
unsigned getBlock();
unsigned getNumBlocks();
/// Every lane of the warp must call this, and gets a bit for each lane's vote.
uint32_t ballot(bool vote);
/// Every lane of the warp must call this, and gets the value of lane 0.
uint64_t broadcast(uint64_t value);
unsigned countBits(uint32_t bits);
uint64_t fetchAdd(uint64_t *counter, uint64_t amount);
void *getSharedMemory();
/// Tells the harness how many turns of a hot loop this lane has just taken.
void noteIterations(unsigned count);

#endif

LAVM_DEVICE unsigned getLane() { return getThreadInBlock() % kWarpSize; }
LAVM_DEVICE uint64_t getThread() {
  return uint64_t(getBlock()) * kBlockSize + getThreadInBlock();
}
LAVM_DEVICE uint64_t getNumThreads() {
  return uint64_t(getNumBlocks()) * kBlockSize;
}

} // namespace lavm::cuda::simt

#endif // LAVM_RUNTIME_CUDA_SIMT_H
