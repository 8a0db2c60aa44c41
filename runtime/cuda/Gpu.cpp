//===- Gpu.cpp - Checked access to one GPU --------------------------------===//

#include "cuda/Gpu.h"

using namespace lavm;
using namespace lavm::cuda;

static std::string formatVersion(int version) {
  return fmt::format("{}.{}", version / 1000, version % 1000 / 10);
}

static std::string explainDriver() {
  // The runtime reports a missing driver as an old one. Its version is then 0.
  int version = 0;
  if (cudaDriverGetVersion(&version) != cudaSuccess || version == 0)
    return "no NVIDIA driver is installed; install one that supports CUDA " +
           formatVersion(CUDART_VERSION);
  return fmt::format("the NVIDIA driver supports CUDA {}, but this lavm needs "
                     "{}; update the driver",
                     formatVersion(version), formatVersion(CUDART_VERSION));
}

static std::string explain(cudaError_t status) {
  switch (status) {
  case cudaErrorInsufficientDriver:
  case cudaErrorUnsupportedPtxVersion:
    return explainDriver();
  case cudaErrorStubLibrary:
    return "libcuda is the toolkit's stub, not a driver; install the NVIDIA "
           "driver, and take the stub off the library path";
  case cudaErrorSystemDriverMismatch:
    return "the NVIDIA driver's library and kernel module differ in version; "
           "reboot, or reinstall the driver";
  case cudaErrorNoDevice:
    return "no GPU was found; check nvidia-smi and CUDA_VISIBLE_DEVICES";
  case cudaErrorNoKernelImageForDevice:
  case cudaErrorInvalidDeviceFunction:
    return "this lavm has no kernel for the GPU; rebuild it with that GPU, "
           "sm_75 or later, in CMAKE_CUDA_ARCHITECTURES";
  case cudaErrorMemoryAllocation:
    return "out of memory; close other programs that use the GPU";
  case cudaErrorDevicesUnavailable:
    return "the GPU is busy or reserved; wait for it, or choose another with "
           "--device cuda:N";
  case cudaErrorLaunchTimeout:
    return "the display's watchdog stopped a kernel; lower --epoch";
  default:
    return cudaGetErrorString(status);
  }
}

void cuda::check(cudaError_t status, std::string_view doing) {
  if (status != cudaSuccess)
    fail("CUDA failed while {}: {}; to run without a GPU, use --device cpu",
         doing, explain(status));
}

int cuda::countGpus() {
  int count = 0;
  cudaError_t status = cudaGetDeviceCount(&count);
  if (status != cudaSuccess || count == 0)
    throw Unavailable(
        explain(status != cudaSuccess ? status : cudaErrorNoDevice));
  return count;
}

template <typename Cell>
Gpu Gpu::open(int ordinal) {
  Gpu gpu{.ordinal = ordinal, .name = fmt::format("cuda:{}", ordinal)};
  auto require = [&](cudaError_t status) {
    if (status != cudaSuccess)
      throw Unavailable(fmt::format("{}: {}", gpu.name, explain(status)));
  };
  cudaDeviceProp properties{};
  require(cudaGetDeviceProperties(&properties, ordinal));
  gpu.name +=
      fmt::format(" ({}, sm_{}{})", static_cast<const char *>(properties.name),
                  properties.major, properties.minor);
  require(cudaSetDevice(ordinal));

  for (unsigned index = 0; index < kNumKernels; ++index) {
    const void *kernel = getKernel<Cell>(Kernel(index));
    size_t sharedBytes = getSharedBytes<Cell>(Kernel(index));
    static_assert(sizeof(SharedTile<Cell>) <= 48 * 1024,
                  "more would need an opt-in that not every GPU grants");
    if (sharedBytes != 0)
      require(cudaFuncSetAttribute(
          kernel, cudaFuncAttributePreferredSharedMemoryCarveout,
          cudaSharedmemCarveoutMaxShared));
    int blocks = 0;
    require(cudaOccupancyMaxActiveBlocksPerMultiprocessor(
        &blocks, kernel, simt::kBlockSize, sharedBytes));
    require(blocks > 0 ? cudaSuccess : cudaErrorNoKernelImageForDevice);
    gpu.residentBlocks[index] = blocks * properties.multiProcessorCount;
  }
  size_t totalBytes = 0;
  require(cudaMemGetInfo(&gpu.freeBytes, &totalBytes));
  return gpu;
}

template Gpu Gpu::open<uint32_t>(int);
template Gpu Gpu::open<uint64_t>(int);

cudaError_t Buffer::release() {
  capacity = 0;
  if (!start)
    return cudaSuccess;
  void *old = std::exchange(start, nullptr);
  return kind == Pinned ? cudaFreeHost(old) : cudaFree(old);
}

bool Buffer::reserve(size_t bytes) {
  if (bytes <= capacity)
    return true;
  check(release(), "freeing memory");
  // Freeing waits for the whole GPU, so leave room for batches a little larger.
  bytes += bytes / 16;
  void *fresh = nullptr;
  cudaError_t status = kind == Pinned
                           ? cudaHostAlloc(&fresh, bytes, cudaHostAllocDefault)
                           : cudaMalloc(&fresh, bytes);
  if (status == cudaErrorMemoryAllocation)
    return false;
  check(status, "allocating memory");
  start = fresh;
  capacity = bytes;
  return true;
}

Stream::Stream(const Gpu &gpu) : gpu(gpu) {
  makeCurrent();
  check(cudaStreamCreateWithFlags(&handle, cudaStreamNonBlocking),
        "creating a stream");
}

Stream::~Stream() { (void)cudaStreamDestroy(handle); }

void Stream::makeCurrent() const {
  check(cudaSetDevice(gpu.ordinal), "selecting the GPU");
}

void Stream::upload(void *device, const void *pinned, size_t bytes) {
  check(cudaMemcpyAsync(device, pinned, bytes, cudaMemcpyHostToDevice, handle),
        "copying to the GPU");
}

void Stream::download(void *pinned, const void *device, size_t bytes) {
  check(cudaMemcpyAsync(pinned, device, bytes, cudaMemcpyDeviceToHost, handle),
        "copying from the GPU");
}

void Stream::clear(void *device, size_t bytes) {
  check(cudaMemsetAsync(device, 0, bytes, handle), "clearing a counter");
}

void Stream::launch(const void *kernel, unsigned blocks, size_t sharedBytes,
                    void *parameter) {
  check(cudaLaunchKernel(kernel, dim3(blocks), dim3(simt::kBlockSize),
                         &parameter, sharedBytes, handle),
        "launching a kernel");
}

void Stream::wait() {
  check(cudaStreamSynchronize(handle), "running a kernel");
}

void Stream::waitQuietly() noexcept { (void)cudaStreamSynchronize(handle); }
