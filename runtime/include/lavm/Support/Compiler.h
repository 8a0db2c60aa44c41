//===- Compiler.h - Annotations for host and device code ------------------===//

#ifndef LAVM_SUPPORT_COMPILER_H
#define LAVM_SUPPORT_COMPILER_H

/// Marks a small function that both the CPU and the CUDA kernels compile.
#ifdef __CUDACC__
#define LAVM_HOST_DEVICE __host__ __device__
#define LAVM_INLINE __host__ __device__ __forceinline__
#else
#define LAVM_HOST_DEVICE
#define LAVM_INLINE inline __attribute__((always_inline))
#endif

#endif // LAVM_SUPPORT_COMPILER_H
