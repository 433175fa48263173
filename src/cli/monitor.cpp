#include <fmt/core.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "cli/commands.h"
#include "cli/support/http_api.h"
#include "cli/support/pcap.h"

namespace rtugate {
namespace {

std::atomic<bool> is_interrupted = false;

class Monitor {
 public:
  Monitor(const WatchOptions& options, std::optional<PcapFile> capture)
      : options_(options), capture_(std::move(capture)) {}

  bool is_done() const { return is_interrupted || (options_.count > 0 && printed_ >= options_.count); }

  std::optional<Failure> take(const Fetched& page) {
    if (const Fetched& lost = page.at("lost"); lost != 0) {
      fmt::print("{}\n", options_.json ? Fetched{{"lost", lost}}.dump()
                                       : shown(lost) + " frames were lost here, because this monitor did not keep up");
    }
    for (const Fetched& frame : page.at("frames")) {
      if (is_done() || (!options_.line.empty() && frame.at("line") != options_.line) ||
          (options_.unit >= 0 && frame.at("unit") != options_.unit))
        continue;
      fmt::print("{}\n", options_.json ? frame.dump() : frame_text(frame, options_.hex));
      ++printed_;
      if (auto failure = capture(frame)) return failure;
    }
    std::fflush(stdout);
    return std::nullopt;
  }

 private:
  static Bytes bytes_in(const Fetched& digits) { return from_hex(digits.get<std::string>()).value_or(Bytes{}); }

  std::optional<Failure> capture(const Fetched& frame) {
    using Content = PcapFile::Content;
    const Fetched& kind = frame.at("kind");
    const bool is_tcp = frame.value("protocol", "") == "modbus-tcp";
    const Fetched& bytes = frame.at(is_tcp ? "bytes" : "rtu");
    if (!capture_ || bytes.is_null() || kind == "echo") return std::nullopt;
    const Content as_tcp = kind == "stray" ? Content::stray : Content::modbus_tcp;
    const std::size_t line = lines_.try_emplace(shown(frame.at("line")), lines_.size()).first->second;
    return capture_->add(frame.at("time_us").get<std::int64_t>(), line, kind == "request" || kind == "other-master",
                         is_tcp ? as_tcp : Content::rtu, bytes_in(bytes));
  }

  const WatchOptions& options_;
  std::optional<PcapFile> capture_;
  std::map<std::string, std::size_t> lines_;
  int printed_ = 0;
};

}  // namespace

Exit monitor_command(const std::string& config_path, const WatchOptions& options) {
  const auto server = http_endpoint(options, config_path);
  if (!server) return Exit::usage;
  const auto status = fetch(*server, "/api/status");
  auto page = status ? fetch(*server, "/api/traffic") : status;
  if (!page) return report(Exit::failure, page.error());
  Strings lines;
  for (const Fetched& line : status->at("lines")) lines.push_back(shown(line.at("name")));
  for (const Fetched& master : status->value("masters", Fetched::array())) lines.push_back(shown(master.at("name")));
  if (!options.line.empty() && std::count(lines.begin(), lines.end(), options.line) == 0) {
    return report(Exit::usage,
                  fmt::format("no line is named {}; {}", in_quotes(options.line), suggestion(options.line, lines)));
  }
  std::optional<PcapFile> capture;
  if (!options.pcap.empty()) {
    auto created = PcapFile::create(options.pcap);
    if (!created) return report(Exit::failure, created.error());
    capture = std::move(*created);
  }
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, [](int) { is_interrupted = true; });
  fmt::print(stderr, "Watching {}. Ctrl-C ends.\n", options.line.empty() ? joined(lines, ", ") : options.line);
  for (Monitor monitor{options, std::move(capture)}; !monitor.is_done();) {
    if (page->at("frames").size() < 50) std::this_thread::sleep_for(100ms);
    page = fetch(*server, "/api/traffic?from=" + page->at("next").dump());
    if (const auto failure = page ? monitor.take(*page) : page.failure())
      return report(Exit::failure, failure->message);
  }
  return Exit::success;
}

}  // namespace rtugate
