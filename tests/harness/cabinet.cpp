#include "harness/cabinet.h"

#include <stdexcept>

namespace rtugate {

simulator::Wiring plain_wiring(int baud, const std::vector<int>& addresses) {
  simulator::Wiring wiring{.serial = {baud, {8, Parity::none, 2}}};
  for (const int address : addresses) {
    wiring.instruments.push_back({simulator::over_rtu(Address{low_byte(address)},
                                                      simulator::serve(simulator::plain_registers(1000 * address)))});
  }
  return wiring;
}

void Cabinet::plug(const std::string& name, simulator::Wiring wiring) {
  unplug(name);
  if (!wiring.observer) {
    wiring.observer = [this, name](const simulator::SeenFrame& frame) {
      const std::scoped_lock lock{mutex_};
      frames_[name].push_back(frame);
    };
  }
  lines_[name] = std::make_unique<simulator::VirtualLine>(path(name), std::move(wiring));
}

std::vector<simulator::SeenFrame> Cabinet::frames(const std::string& name) const {
  const std::scoped_lock lock{mutex_};
  return frames_.contains(name) ? frames_.at(name) : std::vector<simulator::SeenFrame>{};
}

void Cabinet::configure(const std::string& yaml) const {
  std::string text = yaml.find("server:") == std::string::npos
                         ? yaml + "\nserver: {listen: '127.0.0.1:$PORT', max_wait: 20s}\n"
                         : yaml;
  replace_all(text, "$DIR", folder_.path());
  replace_all(text, "$PORT2", std::to_string(second_port_));
  replace_all(text, "$PORT", std::to_string(port_));
  write_file(config_path(), text);
}

void Cabinet::start(const std::string& yaml, const Strings& environment) {
  configure(yaml);
  program_ = std::make_unique<Process>(rtugate_with({"run", "--config", config_path()}), environment);
  if (!program_->prints("listening on")) throw std::runtime_error("the gateway did not start: " + program_->errors());
}

}  // namespace rtugate
