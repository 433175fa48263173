#include <fmt/core.h>

#include <algorithm>
#include <condition_variable>
#include <set>
#include <thread>

#include "cli/support/scanning.h"
#include "drivers/protocols.h"
#include "transport/line_runner.h"
#include "transport/tty/port.h"

namespace rtugate {
namespace {

// Most devices have begun to reply by then.
constexpr Duration kQuickTimeout = 25ms;
constexpr std::size_t kMostAddressesAskedSlowly = 32;

struct Dialect {
  const char* name;
  const char* protocol;
  const char* profile;
  /// A register that such an instrument has. For Modbus any answer will do, an exception too.
  Range probe;
  int least_address, most_address;
};

constexpr std::array<Dialect, 5> kDialects = {{
    {"modbus-rtu", "modbus-rtu", "", {Table::holding, 0, 1}, 1, 255},
    {"modbus-ascii", "modbus-ascii", "", {Table::holding, 0, 1}, 1, 255},
    {"uni-format", "text", "f331-uni", {Table::input, 3, 1}, 0, 31},
    {"taie", "taie", "taie-fy", {Table::holding, 0x8A, 1}, 1, 255},
    {"shimaden", "shimaden", "shimaden-fp93", {Table::holding, 0x0100, 1}, 1, 255},
}};

/// One dialect at one setting.
struct Pass {
  const Dialect* dialect = nullptr;
  SerialSettings serial;
  std::vector<int> addresses;
  Duration timeout{};
};

std::vector<Pass> passes_for(const ScanOptions& options, const std::vector<CharacterFormat>& formats,
                             const std::vector<int>& addresses) {
  std::vector<Pass> passes;
  for (const int baud : options.bauds) {
    for (const CharacterFormat& format : formats) {
      for (const Dialect& dialect : kDialects) {
        if (std::count(options.protocols.begin(), options.protocols.end(), dialect.name) == 0) continue;
        if (format.data_bits == 7 && find_protocol(dialect.protocol)->is_binary) continue;
        Pass pass{&dialect, {baud, format}, addresses, options.timeout_ms * 1ms};
        std::erase_if(pass.addresses,
                      [&](int address) { return address < dialect.least_address || address > dialect.most_address; });
        if (!pass.addresses.empty()) passes.push_back(pass);
      }
    }
  }
  return passes;
}

// The gateway's own line, so that a scan keeps the same silences and sees through the same faults.
class ScanLine {
 public:
  explicit ScanLine(const LineConfig& line)
      : runner_(line, [this](const Answers& answers) { take(answers[0].pdu); }, {[](const Notice&) {}}) {
    runner_.take_port({});
  }

  Pdu read(std::size_t device, const Range& range) {
    Answers at_once = runner_.submit({.device = device, .pdu = read_request(range)});
    if (!at_once.empty()) return at_once[0].pdu;
    std::unique_lock lock{mutex_};
    answered_.wait(lock, [this] { return answer_.has_value(); });
    return *std::exchange(answer_, std::nullopt);
  }

  LineStatus status() const { return runner_.status(); }

 private:
  void take(const Pdu& answer) {
    const std::scoped_lock lock{mutex_};
    answer_ = answer;
    answered_.notify_one();
  }

  std::mutex mutex_;
  std::condition_variable answered_;
  std::optional<Pdu> answer_;
  LineRunner runner_;
};

Result<LineConfig> line_for(const Pass& pass, const ScanOptions& options) {
  const Dialect& dialect = *pass.dialect;
  Strings devices;
  // Not strict, so that a dialect's odd replies count as signs of life too.
  const std::string kind = dialect.protocol == std::string_view{"text"}
                               ? fmt::format("profile: {}", dialect.profile)
                               : fmt::format("protocol: {}, strict: false", dialect.protocol);
  for (const int address : pass.addresses) devices.push_back(fmt::format("{{unit: {}, {}}}", address, kind));
  Problems problems;
  auto config =
      parse_config({"scan", fmt::format("lines: [{{port: /dev/scanned, baud: {}, format: {}, response_timeout: {}ms, "
                                        "byte_timeout: {}, retries: 0, devices: [{}]}}]",
                                        pass.serial.baud, to_string(pass.serial.format), pass.timeout / 1ms,
                                        pass.serial.baud < 4800 ? "20char" : "50ms", joined(devices, ", "))},
                   problems);
  if (!config) return Failure{problems.sorted().front().message};
  config->lines[0].port = options.port_setup;
  config->lines[0].port.path = options.port;
  return config->lines[0];
}

Finding finding_for(const Pass& pass, int address, const Pdu& answer) {
  Finding finding{address, pass.serial, pass.dialect->protocol, pass.dialect->profile};
  const bool answers_in_floats = finding.protocol == "modbus-rtu" && answer.size() == 6 && answer[1] == 4;
  if (answers_in_floats) finding.protocol = "conotec-float";
  return finding;
}

/// What a pass has heard beside prompt replies.
struct Leads {
  /// Each has sent a valid reply, too late.
  std::set<int> late;
  /// Those too, and all that had just been asked when something came that fitted no request.
  std::set<int> to_ask_again;
};

class PassRunner {
 public:
  PassRunner(const ScanOptions& options, PortScan& scan, ScanProgress& progress)
      : options_(options), scan_(scan), progress_(progress) {}

  /// The port's own error if it was lost or refused the settings.
  std::optional<Failure> run(const Pass& pass) {
    is_quick_ = options_.knows_settings() && !options_.has_timeout && pass.addresses.size() > kMostAddressesAskedSlowly;
    auto failure = ask_each({pass.dialect, pass.serial, pass.addresses, is_quick_ ? kQuickTimeout : pass.timeout});
    if (std::exchange(is_quick_, false) && !failure && !leads_.to_ask_again.empty() && !ScanProgress::is_cut_short())
      failure =
          ask_each({pass.dialect, pass.serial, {leads_.to_ask_again.begin(), leads_.to_ask_again.end()}, pass.timeout});
    for (const int address : leads_.late) {
      if (!is_known(pass, address)) found(pass, address, {}, ", which is slow; give it a long \"response_timeout\"");
    }
    return failure;
  }

 private:
  static std::string place_of(const Pass& pass, int address) {
    return fmt::format("{} {} address {}", to_string(pass.serial), pass.dialect->name, address);
  }

  // A device with even parity often understands odd or none as well.
  bool is_known(const Pass& pass, int address) const {
    return std::ranges::any_of(scan_.findings, [&](const Finding& each) {
      return each.address == address && each.serial->baud == pass.serial.baud &&
             find_protocol(each.protocol)->family == find_protocol(pass.dialect->protocol)->family;
    });
  }

  void found(const Pass& pass, int address, const Pdu& answer, const std::string& remark = "") {
    const auto place = std::ranges::find_if(
        scan_.findings, [&](const Finding& each) { return options_.knows_settings() && each.address > address; });
    scan_.findings.insert(place, finding_for(pass, address, answer));
    progress_.announce("found " + place_of(pass, address) + remark);
  }

  std::optional<Failure> ask_each(const Pass& pass) {
    const auto config = line_for(pass, options_);
    if (!config) return config.failure();
    ScanLine line{*config};
    waits_.clear();
    unexplained_ = 0;
    for (std::size_t device = 0; device < pass.addresses.size(); ++device) {
      const int address = pass.addresses[device];
      if (!progress_.step(place_of(pass, address))) break;
      if (is_known(pass, address)) continue;
      const Time began = Clock::now();
      const Pdu answer = line.read(device, pass.dialect->probe);
      waits_.emplace_back(address, Clock::now());
      const LineStatus status = line.status();
      if (!status.port_open) return Failure{status.port_error};
      if (status.counters.jams > 0)
        return Failure{"the line never falls silent: an instrument that streams, or another master, is on it"};
      scan_.echoes |= status.unannounced_echo;
      follow_leads(pass, status, began);
      if (status.devices[device].counters.replies > 0) {
        found(pass, address, answer);
      } else if (status.devices[device].counters.garbled > 0 && !is_quick_) {
        scan_.heard_bytes = true;
        progress_.announce("bytes but no valid reply at " + place_of(pass, address));
      }
    }
    if (!is_quick_) return std::nullopt;
    const Time ended = Clock::now();
    std::this_thread::sleep_for(options_.timeout_ms * 1ms);
    follow_leads(pass, line.status(), ended);
    return std::nullopt;
  }

  // A late reply that meets a request spoils both, so either device may be the one that is there.
  void follow_leads(const Pass& pass, const LineStatus& status, Time since) {
    for (const DeviceStatus& each : status.devices) {
      if (each.counters.late > 0) leads_.late.insert(pass.addresses[each.device]);
    }
    leads_.to_ask_again.insert(leads_.late.begin(), leads_.late.end());
    const std::uint64_t unexplained = status.counters.stray_bytes + status.counters.foreign_frames;
    if (std::exchange(unexplained_, unexplained) == unexplained) return;
    for (const auto& [address, ended] : waits_) {
      if (ended >= since - options_.timeout_ms * 1ms) leads_.to_ask_again.insert(address);
    }
  }

  const ScanOptions& options_;
  PortScan& scan_;
  ScanProgress& progress_;
  bool is_quick_ = false;
  Leads leads_;
  /// Each address that has been asked, and when the wait for it ended.
  std::vector<std::pair<int, Time>> waits_;
  std::uint64_t unexplained_ = 0;
};

}  // namespace

Result<PortScan> scan_port(const ScanOptions& options, const std::vector<CharacterFormat>& formats,
                           const std::vector<int>& addresses) {
  const std::vector<Pass> passes = passes_for(options, formats, addresses);
  std::size_t steps = 0;
  for (const Pass& pass : passes) steps += pass.addresses.size();
  if (steps == 0) return Failure{"those protocols have no such addresses or formats; RTU and TAIE need 8 data bits"};
  PortSetup setup = options.port_setup;
  setup.path = options.port;
  if (const auto port = Port::open(setup, {}, false); !port) return port.failure();
  PortScan scan;
  ScanProgress progress{steps};
  std::set<std::string> told;
  for (const Pass& pass : passes) {
    if (ScanProgress::is_cut_short()) break;
    if (const auto config = line_for(pass, options); !config) return config.failure();
    const auto failure = PassRunner{options, scan, progress}.run(pass);
    if (failure && told.insert(failure->message).second)
      progress.announce("skipped " + to_string(pass.serial) + ": " + failure->message);
  }
  return scan;
}

std::string configuration_for(const std::string& port, const PortScan& scan) {
  const SerialSettings usual = scan.findings.front().serial.value();
  std::string quoted = port;
  replace_all(quoted, "'", "''");
  std::string yaml = fmt::format("lines:\n  - port: '{}'\n    baud: {}\n    format: {}\n{}    devices:\n", quoted,
                                 usual.baud, to_string(usual.format), scan.echoes ? "    echo: true\n" : "");
  std::set<int> taken;
  for (const Finding& found : scan.findings) {
    const auto is_wanted = [&](int unit) {
      return std::any_of(scan.findings.begin(), scan.findings.end(),
                         [&](const Finding& f) { return f.address == unit; });
    };
    int unit = found.address;
    while (unit == 0 || taken.contains(unit) || (unit != found.address && is_wanted(unit) && taken.size() < 128))
      unit = unit % 255 + 1;
    taken.insert(unit);
    yaml += fmt::format("      - {{unit: {}", unit);
    if (unit != found.address) yaml += fmt::format(", address: {}", found.address);
    if (!found.profile.empty()) yaml += ", profile: " + found.profile;
    if (found.profile.empty() && found.protocol != "modbus-rtu") yaml += ", protocol: " + found.protocol;
    if (found.serial->baud != usual.baud) yaml += fmt::format(", baud: {}", found.serial->baud);
    if (found.serial->format != usual.format) yaml += ", format: " + to_string(found.serial->format);
    yaml += found.protocol == "conotec-float"
                ? "}  # four bytes to a register; if it is no Conotec, use \"strict: false\"\n"
                : "}\n";
    if (taken.size() == 255) break;
  }
  return yaml;
}

}  // namespace rtugate
