find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS Core.cpp)
target_link_libraries(_core PRIVATE lavm::Search)
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
lavm_configure_target(_core)
set_target_properties(_core PROPERTIES
  DISABLE_PRECOMPILE_HEADERS ON LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION lavm)
endif()
