# One library for each folder, made of every source file in it. The arguments are what it may use.
function(add_folder name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${name}/*.cpp")
  list(FILTER sources EXCLUDE REGEX "/app/cli/[^/]*$")
  add_library(rtugate_${name} STATIC ${sources})
  target_include_directories(rtugate_${name} PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
  target_link_libraries(rtugate_${name} PUBLIC ${ARGN})
endfunction()

add_folder(base ${fmt_library} Threads::Threads)
add_folder(modbus rtugate_base PkgConfig::modbus)
add_folder(profile rtugate_modbus)
add_folder(drivers rtugate_profile)
add_folder(line rtugate_drivers)
add_folder(serial rtugate_line)
add_folder(memory rtugate_line)
add_folder(server rtugate_memory)
add_folder(config rtugate_server ${yaml_library})
add_folder(status rtugate_server nlohmann_json::nlohmann_json)
add_folder(simulator rtugate_modbus)
add_folder(app rtugate_config rtugate_status rtugate_serial rtugate_simulator ${spdlog_library} PkgConfig::systemd
  )

embed_files(rtugate_config embedded_profiles "config/profiles/*.yaml")

embed_files(rtugate_status embedded_page "src/status/web/*")

add_executable(rtugate app/cli/main.cpp)
target_link_libraries(rtugate PRIVATE rtugate_app CLI11::CLI11)
# CLI11 is slow to optimise and runs once.
target_compile_options(rtugate PRIVATE $<$<NOT:$<CONFIG:Sanitize>>:-O1>)
