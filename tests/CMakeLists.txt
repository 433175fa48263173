find_package(GTest REQUIRED)
find_library(RAPIDCHECK rapidcheck REQUIRED)
include(GoogleTest)

# What tests and the benchmark both use to start the program and talk to it.
file(GLOB harness CONFIGURE_DEPENDS harness/*.cpp)
add_library(harness STATIC ${harness})
target_include_directories(harness PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(harness PUBLIC rtugate_simulator rtugate_config PkgConfig::workbooks)
# Under an emulator the program has to be started through it as well.
list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
target_compile_definitions(harness PUBLIC
  RTUGATE_PROGRAM="${PROJECT_BINARY_DIR}/rtugate" RTUGATE_EMULATOR="${emulator}" RTUGATE_SOURCE="${PROJECT_SOURCE_DIR}")

add_executable(rtugate_tests)
target_link_libraries(rtugate_tests PRIVATE GTest::gtest_main GTest::gmock ${RAPIDCHECK} harness rtugate_cli)
add_dependencies(rtugate_tests rtugate)

# Each group of folders compiles as one unit, unoptimised: the time goes into compiling tests, not running them.
function(add_tests name)
  list(TRANSFORM ARGN APPEND "/*_test.cpp")
  if(name STREQUAL frames)
    list(APPEND ARGN support/*.cpp)
  endif()
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_library(tests_${name} OBJECT ${sources})
  target_compile_options(tests_${name} PRIVATE -O0)
  target_link_libraries(tests_${name} PRIVATE harness rtugate_cli GTest::gmock)
  target_link_libraries(rtugate_tests PRIVATE tests_${name})
endfunction()

add_tests(frames base finding modbus profile values)
add_tests(program cli daemon history)
# These start no threads.
if(NOT RTUGATE_SANITIZE STREQUAL thread)
  add_tests(line drivers line)
  add_tests(config config fuzz importing playback polling routing server status transport yaml)
  add_subdirectory(simulation)
endif()

if(NOT CMAKE_CROSSCOMPILING)
  add_test(NAME StatusPage.InChromium COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/page/page_test.py")
  set_tests_properties(StatusPage.InChromium PROPERTIES ENVIRONMENT "RTUGATE=${PROJECT_BINARY_DIR}/rtugate" TIMEOUT 400)
  add_test(NAME Install.RunsTheDemoFromItsOwnPrefix
           COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/system/install.sh" "${CMAKE_COMMAND}" "${PROJECT_BINARY_DIR}")
endif()

add_library(fuzz_targets OBJECT
  fuzz/targets.cpp fuzz/import_target.cpp fuzz/master_target.cpp fuzz/tcp_replies_target.cpp fuzz/entry.cpp)
target_link_libraries(fuzz_targets PUBLIC harness rtugate_importing)
target_link_libraries(rtugate_tests PRIVATE fuzz_targets)
if(RTUGATE_SANITIZE MATCHES fuzzer)
  add_executable(fuzz)
  target_link_libraries(fuzz PRIVATE fuzz_targets)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
endif()

if(NOT RTUGATE_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
  file(GLOB bench CONFIGURE_DEPENDS bench/*.cpp)
  add_executable(bench ${bench})
  target_link_libraries(bench PRIVATE harness)
  add_library(allocation_counter MODULE bench/preloaded/allocation_counter.cpp)
  target_compile_definitions(bench PRIVATE RTUGATE_ALLOCATION_COUNTER="$<TARGET_FILE:allocation_counter>")
  add_dependencies(bench rtugate allocation_counter)
endif()

gtest_discover_tests(rtugate_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 300)
