# The settings that all of lavm's own targets share.
function(lavm_configure_target target)
  # Designated initialisers leave fields at their defaults on purpose.
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wno-missing-field-initializers>"
    "$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<BOOL:${LAVM_WERROR}>>:-Werror>")
  target_compile_definitions(${target} PRIVATE LAVM_VERSION="${PROJECT_VERSION}")
endfunction()

# lavm_add_library(Runtime SOURCES ... LINK ...) makes lavmRuntime and lavm::Runtime.
function(lavm_add_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  add_library(lavm${name} STATIC ${ARG_SOURCES})
  add_library(lavm::${name} ALIAS lavm${name})
  set_target_properties(lavm${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(lavm${name} PUBLIC cxx_std_20)
  target_link_libraries(lavm${name} PUBLIC ${ARG_LINK})
  lavm_configure_target(lavm${name})
endfunction()

function(lavm_add_executable name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LINK})
  lavm_configure_target(${name})
endfunction()
