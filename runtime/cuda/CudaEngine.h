//===- CudaEngine.h - The engine that runs on CUDA GPUs -------------------===//

#ifndef LAVM_RUNTIME_CUDA_CUDAENGINE_H
#define LAVM_RUNTIME_CUDA_CUDAENGINE_H

#include "lavm/Runtime/Engine.h"

namespace lavm::cuda {

/// No GPU can be used. The message gives the cause and the remedy.
class Unavailable : public Error {
public:
  explicit Unavailable(std::string_view cause)
      : Error(fmt::format(
            "cannot use CUDA: {}; to run without a GPU, use --device cpu",
            cause)),
        cause(cause) {}

  const std::string &getCause() const { return cause; }

private:
  std::string cause;
};

std::unique_ptr<Engine> createEngine(const Machine &machine,
                                     const EngineOptions &options);

std::vector<std::string> listDevices();

} // namespace lavm::cuda

#endif // LAVM_RUNTIME_CUDA_CUDAENGINE_H
