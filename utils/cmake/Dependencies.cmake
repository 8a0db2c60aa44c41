find_package(Threads REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GMP REQUIRED IMPORTED_TARGET gmpxx)
find_package(nlohmann_json 3.11 REQUIRED)
pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy>=1.0)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash>=0.8)

if(LAVM_ENABLE_SYNTHESIS)
  pkg_check_modules(Z3 REQUIRED IMPORTED_TARGET z3>=4.8)
endif()

if(LAVM_ENABLE_MLIR)
  # An older LLVM may be installed too, so both packages are pinned.
  find_package(LLVM 22.1 REQUIRED CONFIG HINTS /usr/lib/llvm-22)
  find_package(MLIR REQUIRED CONFIG HINTS ${LLVM_LIBRARY_DIR}/cmake/mlir NO_DEFAULT_PATH)
  list(APPEND CMAKE_MODULE_PATH ${MLIR_CMAKE_DIR} ${LLVM_CMAKE_DIR})
  include(TableGen)
  include(AddLLVM)
  include(AddMLIR)
endif()

if(LAVM_ENABLE_CUDA)
  # CMake reads CUDAARCHS only when it first configures a tree, so the default is cached too.
  if("$ENV{CUDAARCHS}" STREQUAL "")
    # Code for one minor version runs on the later ones of the same major version.
    set(CMAKE_CUDA_ARCHITECTURES 75 80-real 86-real 89-real 90-real 100-real 110-real 120
      CACHE STRING "CUDA architectures")
  endif()
  enable_language(CUDA)
  if(NOT CMAKE_CUDA20_STANDARD_COMPILE_OPTION)
    # CMake learnt nvcc's flag for C++20 only in 3.25.2.
    set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
    set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
  endif()
  find_package(CUDAToolkit 13 REQUIRED)
  message(STATUS "lavm: building with CUDA ${CUDAToolkit_VERSION}")
else()
  message(STATUS "lavm: building for the CPU only; put nvcc 13 or later on the PATH for CUDA")
endif()

set(standard_headers <algorithm> <array> <atomic> <condition_variable> <deque> <filesystem>
  <functional> <map> <memory> <mutex> <set> <span> <string> <thread> <unordered_map> <vector>
  <fmt/format.h> <gmpxx.h>)
lavm_precompile_headers(Standard ${standard_headers})
if(LAVM_ENABLE_MLIR)
  lavm_precompile_headers(Mlir ${standard_headers}
    <mlir/Bytecode/BytecodeOpInterface.h> <mlir/IR/Builders.h> <mlir/IR/BuiltinOps.h>
    <mlir/IR/DialectImplementation.h> <mlir/IR/PatternMatch.h> <mlir/IR/Threading.h>
    <mlir/Interfaces/InferTypeOpInterface.h> <mlir/Pass/Pass.h> <mlir/Pass/PassManager.h>)
endif()
