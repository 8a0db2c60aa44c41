lavm_add_library(Runtime
  SOURCES
    circuit/Evaluator.cpp
    circuit/StepCircuit.cpp
    classic/Encoding.cpp
    classic/Interpreter.cpp
    cpu/BitsliceEngine.cpp
    cpu/FastEngine.cpp
    cpu/Interleaver.cpp
    cpu/Lockstep.cpp
    cpu/LockstepKernel.cpp
    cpu/Native.cpp
    cpu/ReferenceEngine.cpp
    decide/Accelerator.cpp
    decide/Decider.cpp
    decide/GuardSolver.cpp
    decide/InvariantSearch.cpp
    decide/LoopAnalysis.cpp
    engine/Batches.cpp
    engine/Engine.cpp
    formats/CertificateFile.cpp
    formats/Csv.cpp
    formats/CsvNumber.cpp
    formats/Image.cpp
    formats/Inputs.cpp
    formats/Npy.cpp
    formats/VmFile.cpp
    machine/Machine.cpp
    machine/Program.cpp
    machine/ProgramStream.cpp
    support/Fingerprint.cpp
    support/InputFile.cpp
    support/Json.cpp
    support/Number.cpp
    support/OutputFile.cpp
    support/Pipeline.cpp
    support/Plugin.cpp
    support/SourceText.cpp
    verify/CheckInvariant.cpp
    verify/CheckLoop.cpp
    verify/Verifier.cpp
  LINK fmt::fmt PkgConfig::GMP Threads::Threads)
target_link_libraries(lavmRuntime PRIVATE PkgConfig::HWY PkgConfig::XXHASH ${CMAKE_DL_LIBS})
set_source_files_properties(support/Plugin.cpp PROPERTIES COMPILE_DEFINITIONS LAVM_LIBDIR="${CMAKE_INSTALL_LIBDIR}")
# GCC would gather the outcomes in Sprint.h into a vector, which delays every step.
set_source_files_properties(cpu/FastEngine.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fno-tree-slp-vectorize>)
target_include_directories(lavmRuntime
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})

add_subdirectory(cuda)
