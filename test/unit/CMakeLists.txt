find_package(GTest REQUIRED)
find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS context)

lavm_add_library(TestSupport
  SOURCES support/RandomPrograms.cpp support/Testing.cpp
  LINK lavm::Search GTest::gtest_main)
target_include_directories(lavmTestSupport PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/runtime)
target_compile_definitions(lavmTestSupport PUBLIC LAVM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

function(lavm_add_unit_test name)
  lavm_add_executable(lavm-test-${name} ${ARGN} lavm::TestSupport)
  add_test(NAME ${name} COMMAND lavm-test-${name} --gtest_brief=1)
endfunction()

# One suite holds every engine and device to the reference engine.
add_library(lavmConformance OBJECT engines/Conformance.cpp)
target_link_libraries(lavmConformance PUBLIC lavm::TestSupport)
lavm_configure_target(lavmConformance)

# The real kernels and host code, over a simulated GPU. Linked as objects, they
# take the place of the runtime's own CUDA engine.
add_library(lavmSimulatedCuda OBJECT
  ${LAVM_CUDA_HOST_SOURCES} simt/FakeCuda.cpp simt/Harness.cpp simt/HostKernels.cpp)
target_include_directories(lavmSimulatedCuda PUBLIC simt ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/runtime)
target_link_libraries(lavmSimulatedCuda PUBLIC lavm::Runtime Boost::context)
lavm_configure_target(lavmSimulatedCuda)
if(LAVM_SANITIZE STREQUAL thread)
  # TSan keeps one call stack for each thread, which fibers would overflow.
  target_compile_options(lavmSimulatedCuda PRIVATE -fno-sanitize-thread-func-entry-exit)
endif()

lavm_add_unit_test(runtime
  SOURCES
    engines/EngineTest.cpp
    runtime/DeciderTest.cpp
    runtime/FormatsTest.cpp
    runtime/StepTest.cpp
    runtime/SupportTest.cpp
  LINK lavmConformance)
lavm_add_unit_test(simulated-cuda SOURCES engines/SimulatedCudaTest.cpp LINK lavmConformance lavmSimulatedCuda)
lavm_add_unit_test(search SOURCES search/GrammarTest.cpp search/SearchTest.cpp syntax/SyntaxTest.cpp LINK)

lavm_add_unit_test(c-api SOURCES capi/CApiTest.cpp LINK lavm::C)

if(LAVM_ENABLE_SYNTHESIS)
  lavm_add_unit_test(synthesis SOURCES search/SynthesisTest.cpp LINK lavm::Synthesis PkgConfig::Z3)
  target_include_directories(lavm-test-synthesis PRIVATE ${PROJECT_SOURCE_DIR}/lib)
endif()

if(LAVM_ENABLE_MLIR)
  lavm_add_unit_test(compiler SOURCES compiler/NativeTest.cpp compiler/PipelineTest.cpp compiler/PolynomialTest.cpp LINK lavm::Compiler)
  lavm_reuse_headers(lavm-test-compiler Mlir)
  add_dependencies(lavm-test-compiler lavm-jit)
endif()

if(LAVM_BUILD_TOOLS)
  lavm_add_executable(lavm-run-simulated SOURCES $<TARGET_OBJECTS:lavmRunTool> LINK lavmSimulatedCuda lavm::ToolSupport)
endif()

if(LAVM_ENABLE_CUDA)
  lavm_add_device_code(lavmSamplerOnDevice search/SamplerOnDevice.cu)
  set_target_properties(lavmSamplerOnDevice PROPERTIES CUDA_ARCHITECTURES 86-real)
endif()
