# For FetchContent and add_subdirectory. fsnc's own build is configure and make: this runs them once, on the build
# machine, while the project is configured, and then provides fsnc_generate. FSNC_EXECUTABLE skips that build.
cmake_minimum_required(VERSION 3.14)
project(fsnc NONE)
set(FSNC_CONFIGURE "" CACHE STRING "Options for fsnc's configure, such as --with-flint=PREFIX")

function(fsnc_run)
  # A cross compiler in the environment would build a program that cannot run here.
  if(CMAKE_CROSSCOMPILING)
    set(clean "${CMAKE_COMMAND}" -E env --unset=CC --unset=CFLAGS --unset=CPPFLAGS --unset=LDFLAGS)
  endif()
  execute_process(COMMAND ${clean} ${ARGN} WORKING_DIRECTORY "${folder}" RESULT_VARIABLE status
                  OUTPUT_VARIABLE output ERROR_VARIABLE output)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "fsnc could not be built: ${ARGV0} gave ${status}. It needs a C compiler, make and FLINT; "
                        "and from git also autoconf, automake, flex and bison.\n${output}")
  endif()
endfunction()

set(folder "${CMAKE_CURRENT_BINARY_DIR}/source")
if(NOT FSNC_EXECUTABLE OR FSNC_EXECUTABLE STREQUAL "${folder}/fsnc")
  message(STATUS "Building fsnc")
  set(parts configure.ac Makefile.am README.md LICENSE bench docs generated grammar integration specs src tests)
  if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/configure")
    list(APPEND parts configure aclocal.m4 config.h.in Makefile.in build-aux)
  endif()
  file(COPY ${parts} DESTINATION "${folder}" FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
       DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  if(NOT EXISTS "${folder}/configure")
    fsnc_run(autoreconf -i)
  endif()
  if(NOT EXISTS "${folder}/Makefile")
    separate_arguments(options UNIX_COMMAND "${FSNC_CONFIGURE}")
    fsnc_run(sh ./configure --quiet ${options})
  endif()
  cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
  fsnc_run(make -s -j${cores})
  set(FSNC_EXECUTABLE "${folder}/fsnc" CACHE FILEPATH "The fsnc that runs on the build machine" FORCE)
endif()
include("${CMAKE_CURRENT_SOURCE_DIR}/integration/fsnc-config.cmake.in")
