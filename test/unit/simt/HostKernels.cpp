//===- HostKernels.cpp - The kernels' own source, compiled for the host ---===//

#include "cuda/Kernels.cu" // NOLINT(bugprone-suspicious-include)
