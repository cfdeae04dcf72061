# What find_package(c2m) loads. It lies beside the plugin and the command, installed or not.
#
#   c2m::c2m      the command, for add_test and add_custom_command
#   C2M_PLUGIN    the path of the plugin
#
#   c2m_translate(TARGET... [OUT DIR] [DIALECT mc|paper] [EMBED] [STRICT] [WERROR])
#       Translates the C sources of the targets as they compile. DIR counts from the current
#       build folder; by default it is msvl/ in the top one.
#
#   c2m_monitor_tests([TARGET...] [PROPERTY FILE] [CHECK NAME...] [RESULTS DIR])
#       Runs the tests whose command is one of these executables under the properties, and adds the
#       target c2m-results, which sums up their runs. Without a TARGET it takes all
#       that exist by then. Compile them and their libraries with EMBED, or with c2m-gcc. DIR is by
#       default c2m-results/ in the top build folder.

set(C2M_PLUGIN "${CMAKE_CURRENT_LIST_DIR}/c2m.so" CACHE INTERNAL "The c2m plugin")

if(NOT TARGET c2m::c2m)
  add_executable(c2m::c2m IMPORTED)
  set_target_properties(c2m::c2m PROPERTIES IMPORTED_LOCATION "${CMAKE_CURRENT_LIST_DIR}/c2m")
endif()

function(c2m_translate)
  cmake_parse_arguments(PARSE_ARGV 0 given "EMBED;STRICT;WERROR" "OUT;DIALECT" "")
  if(NOT given_UNPARSED_ARGUMENTS OR given_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR
      "usage: c2m_translate(TARGET... [OUT DIR] [DIALECT mc|paper] [EMBED] [STRICT] [WERROR])")
  endif()
  if(NOT CMAKE_C_COMPILER_ID STREQUAL "GNU")
    message(FATAL_ERROR "c2m is a GCC plugin, but the C compiler is ${CMAKE_C_COMPILER}")
  endif()

  if(NOT DEFINED given_OUT)
    set(given_OUT "${CMAKE_BINARY_DIR}/msvl")
  endif()
  get_filename_component(out "${given_OUT}" ABSOLUTE BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}")
  set(flags "-fplugin=${C2M_PLUGIN}" "-fplugin-arg-c2m-out=${out}")
  if(DEFINED given_DIALECT)
    list(APPEND flags "-fplugin-arg-c2m-dialect=${given_DIALECT}")
  endif()
  foreach(switch EMBED STRICT WERROR)
    if(given_${switch})
      string(TOLOWER ${switch} argument)
      list(APPEND flags "-fplugin-arg-c2m-${argument}")
    endif()
  endforeach()

  foreach(target IN LISTS given_UNPARSED_ARGUMENTS)
    target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C>:${flags}>")
  endforeach()
endfunction()

function(_c2m_list_executables folder list)
  get_directory_property(targets DIRECTORY "${folder}" BUILDSYSTEM_TARGETS)
  get_directory_property(folders DIRECTORY "${folder}" SUBDIRECTORIES)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(type STREQUAL "EXECUTABLE")
      list(APPEND ${list} ${target})
    endif()
  endforeach()
  foreach(inner IN LISTS folders)
    _c2m_list_executables("${inner}" ${list})
  endforeach()
  set(${list} "${${list}}" PARENT_SCOPE)
endfunction()

function(c2m_monitor_tests)
  cmake_parse_arguments(PARSE_ARGV 0 given "" "PROPERTY;RESULTS" "CHECK")
  if(given_KEYWORDS_MISSING_VALUES OR NOT (DEFINED given_PROPERTY OR DEFINED given_CHECK))
    message(FATAL_ERROR
      "usage: c2m_monitor_tests([TARGET...] [PROPERTY FILE] [CHECK NAME...] [RESULTS DIR])")
  endif()
  if(NOT DEFINED given_RESULTS)
    set(given_RESULTS "${CMAKE_BINARY_DIR}/c2m-results")
  endif()
  get_filename_component(results "${given_RESULTS}" ABSOLUTE BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}")
  get_target_property(command c2m::c2m IMPORTED_LOCATION)
  set(launcher "${command}" launch --results "${results}")
  if(DEFINED given_PROPERTY)
    get_filename_component(property "${given_PROPERTY}" ABSOLUTE)
    list(APPEND launcher -p "${property}")
  endif()
  foreach(check IN LISTS given_CHECK)
    list(APPEND launcher --check ${check})
  endforeach()

  set(targets ${given_UNPARSED_ARGUMENTS})
  if(NOT targets)
    _c2m_list_executables("${CMAKE_SOURCE_DIR}" targets)
  endif()
  # An older CMake has no launcher for tests, but uses an emulator also in a native build.
  if(CMAKE_VERSION VERSION_LESS 3.29)
    set_property(TARGET ${targets} PROPERTY CROSSCOMPILING_EMULATOR ${launcher})
  else()
    set_property(TARGET ${targets} PROPERTY TEST_LAUNCHER ${launcher})
  endif()
  if(NOT TARGET c2m-results)
    add_custom_target(c2m-results COMMAND "${command}" results "${results}" VERBATIM)
  endif()
endfunction()
