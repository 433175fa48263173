#include "harness/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <thread>

namespace rtugate {
namespace {

std::vector<char*> pointers_to(Strings& strings) {
  std::vector<char*> pointers;
  for (std::string& each : strings) pointers.push_back(each.data());
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

bool eventually(const std::function<bool()>& condition, Duration patience) {
  const Time deadline = Clock::now() + patience;
  while (!condition()) {
    if (Clock::now() > deadline) return false;
    std::this_thread::sleep_for(5ms);
  }
  return true;
}

std::string read_file(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream{path}.rdbuf();
  return content.str();
}

void write_file(const std::string& path, std::string_view content) { std::ofstream{path} << content; }

Strings rtugate_with(const Strings& arguments) {
  Strings command = split(RTUGATE_EMULATOR, ' ');
  std::erase(command, "");
  command.emplace_back(RTUGATE_PROGRAM);
  command.insert(command.end(), arguments.begin(), arguments.end());
  return command;
}

Process::Process(const Strings& command, const Strings& environment, int passed) {
  Strings arguments = command;
  Strings variables = environment;
  for (char** variable = environ; *variable != nullptr; ++variable) variables.emplace_back(*variable);
  const std::string output = folder_.path() + "/output";
  const std::string errors = folder_.path() + "/errors";
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
  ::posix_spawn_file_actions_addopen(&actions, 1, output.c_str(), O_WRONLY | O_CREAT, 0600);
  ::posix_spawn_file_actions_addopen(&actions, 2, errors.c_str(), O_WRONLY | O_CREAT, 0600);
  if (passed >= 0) ::posix_spawn_file_actions_adddup2(&actions, passed, 3);
  const int error = ::posix_spawnp(&pid_, command[0].c_str(), &actions, nullptr, pointers_to(arguments).data(),
                                   pointers_to(variables).data());
  ::posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot start " + command[0] + ": " + error_text(error));
}

Process::~Process() {
  signal(SIGTERM);
  if (wait(10s) != -1) return;
  signal(SIGKILL);
  wait();
}

void Process::signal(int number) const {
  if (!code_) ::kill(pid_, number);
}

bool Process::is_running() {
  int status = 0;
  if (!code_ && ::waitpid(pid_, &status, WNOHANG) == pid_)
    code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return !code_;
}

int Process::wait(Duration patience) {
  eventually([&] { return !is_running(); }, patience);
  return code_.value_or(-1);
}

bool Process::prints(const std::string& text) {
  const auto has_printed = [&] { return (output() + errors()).find(text) != std::string::npos; };
  eventually([&] { return has_printed() || !is_running(); });
  return has_printed();
}

Finished run(const Strings& command, Duration patience) {
  Process process{command};
  const int code = process.wait(patience);
  return {code, process.output(), process.errors()};
}

}  // namespace rtugate
