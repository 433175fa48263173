#include "cli/support/http_api.h"

#include <fmt/core.h>

#include "profile/number.h"
#include "status/http.h"

namespace rtugate {

std::optional<Endpoint> http_endpoint(const WatchOptions& options, const std::string& config_path) {
  if (!options.http.empty()) {
    std::string_view address = options.http;
    if (address.starts_with("http://")) address.remove_prefix(7);
    if (address.ends_with('/')) address.remove_suffix(1);
    const auto endpoint = parse_endpoint(address, usual_http_endpoint());
    if (!endpoint) report(Exit::usage, "--http takes an IP address and a port, as in 127.0.0.1:8502");
    return endpoint;
  }
  const auto config = load_or_report(config_path);
  if (config && config->http) return config->http->for_local_client();
  if (config)
    report(Exit::usage, "this asks the gateway over HTTP, which is off; add \"http: {listen: 127.0.0.1:8502}\" to " +
                            config_path + " and reload");
  return std::nullopt;
}

Result<Fetched> fetch(const Endpoint& server, const std::string& target) {
  const auto body = http_get(server, target);
  if (!body) return body.failure();
  Fetched json = Fetched::parse(*body, nullptr, false);
  if (!json.is_object()) return Failure{fmt::format("what answers at http://{} is not rtugate", to_string(server))};
  return {std::move(json)};
}

std::string shown(const Fetched& value) {
  if (value.is_string()) return without_controls(value.get<std::string>());
  return value.is_number() ? Number{value.get<double>()}.text() : "";
}

std::tm local_time(std::int64_t milliseconds) {
  const auto seconds = static_cast<std::time_t>(milliseconds / 1000);
  std::tm local{};
  ::localtime_r(&seconds, &local);
  return local;
}

std::string frame_text(const Fetched& frame, bool with_bytes) {
  const auto microseconds = frame.at("time_us").get<std::int64_t>();
  const std::tm local = local_time(microseconds / 1000);
  return fmt::format("{:02}:{:02}:{:02}.{:06} {:>11}  {:10} {} {:12} {:21} {}{}", local.tm_hour, local.tm_min,
                     local.tm_sec, microseconds % 1'000'000,
                     frame.at("gap_ms").is_null() ? "" : fmt::format("+{:.2f} ms", frame.at("gap_ms").get<double>()),
                     shown(frame.at("line")), frame.at("direction") == "out" ? ">" : "<", shown(frame.at("kind")),
                     shown(frame.at("client")), shown(frame.at("meaning")),
                     with_bytes ? "  [" + to_hex(from_hex(shown(frame.at("bytes"))).value_or(Bytes{})) + "]" : "");
}

}  // namespace rtugate
