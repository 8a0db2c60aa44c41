//===- Gpu.h - Checked access to one GPU ----------------------------------===//

#ifndef LAVM_RUNTIME_CUDA_GPU_H
#define LAVM_RUNTIME_CUDA_GPU_H

#include "cuda/CudaEngine.h"
#include "cuda/Kernels.h"

#include <cuda_runtime_api.h>

namespace lavm::cuda {

/// Throws `Error` with the cause and the remedy unless `status` is success.
void check(cudaError_t status, std::string_view doing);

/// Throws `Unavailable` unless there is a driver and at least one GPU.
int countGpus();

/// A GPU that can run our kernels, and its limits.
struct Gpu {
  /// Throws `Unavailable` if it cannot run them.
  template <typename Cell>
  static Gpu open(int ordinal);

  int ordinal = 0;
  std::string name;
  size_t freeBytes = 0;
  /// For each kernel, the blocks that the whole GPU holds at once.
  unsigned residentBlocks[kNumKernels] = {};
};

/// Device memory or pinned host memory, which only grows.
class Buffer {
public:
  enum Kind : uint8_t { OnDevice, Pinned };

  explicit Buffer(Kind kind) : kind(kind) {}
  Buffer(const Buffer &) = delete;
  Buffer &operator=(const Buffer &) = delete;
  ~Buffer() { (void)release(); }

  /// May discard the contents. Returns false if there is not enough memory.
  bool reserve(size_t bytes);
  uint8_t *get() const { return static_cast<uint8_t *>(start); }

private:
  cudaError_t release();

  Kind kind;
  void *start = nullptr;
  size_t capacity = 0;
};

/// An in-order queue of work on one GPU, which overlaps with other streams.
class Stream {
public:
  explicit Stream(const Gpu &gpu);
  Stream(const Stream &) = delete;
  Stream &operator=(const Stream &) = delete;
  ~Stream();

  const Gpu &getGpu() const { return gpu; }
  /// The current GPU is a property of the thread, and streams move between
  /// threads.
  void makeCurrent() const;

  void upload(void *device, const void *pinned, size_t bytes);
  void download(void *pinned, const void *device, size_t bytes);
  void clear(void *device, size_t bytes);
  void launch(const void *kernel, unsigned blocks, size_t sharedBytes,
              void *parameter);
  void wait();
  /// For use while another error is on its way.
  void waitQuietly() noexcept;

private:
  Gpu gpu;
  cudaStream_t handle = nullptr;
};

} // namespace lavm::cuda

#endif // LAVM_RUNTIME_CUDA_GPU_H
