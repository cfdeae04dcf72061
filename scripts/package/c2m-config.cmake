# What find_package(c2m) loads. It lies beside the plugin and the command, installed or not.
#
#   c2m::c2m      the command, for add_test and add_custom_command
#   C2M_PLUGIN    the path of the plugin
#
#   c2m_translate(TARGET... [OUT DIR] [DIALECT mc|paper] [EMBED] [STRICT] [WERROR])
#       Translates the C sources of the targets as they compile. DIR counts from the current
#       build folder; by default it is msvl/ in the top one.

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
