#include "status/routes.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/embedded.h"
#include "status/history_routes.h"

namespace rtugate {
namespace {

// Small, since clients' answers wait while a page is made.
constexpr std::size_t kFramesInAPage = 100;

// A web page elsewhere can point a name of its own at this address and then read from it (DNS rebinding).
// It cannot do that with a bare address, or with a name that the owner listed.
bool is_own_host(std::string_view header, const Strings& hosts) {
  if (parse_endpoint(header, {.port = 80}) && !parse_integer(header) && !header.starts_with(':')) return true;
  const std::string name = lower_case(header.substr(0, header.rfind(':')));
  return std::count(hosts.begin(), hosts.end(), name) > 0;
}

HttpAnswer health(const Snapshot& snapshot) {
  Strings faults;
  for (std::size_t line = 0; line < snapshot.lines.size(); ++line) {
    if (!snapshot.lines[line].port_open)
      faults.push_back("line " + snapshot.config->lines[line].setup.name + " has no port\n");
  }
  for (std::size_t n = 0; n < snapshot.masters.size(); ++n) {
    if (!snapshot.masters[n].port_open)
      faults.push_back("master " + snapshot.config->server.masters[n].name + " has no port\n");
  }
  return {.status = faults.empty() ? 200U : 503U, .body = faults.empty() ? "ok\n" : joined(faults, "")};
}

// A log that a viewer follows by number.
HttpAnswer log_page(std::string_view path, std::string_view query, const Watched& watched) {
  std::optional<std::uint64_t> first;
  if (!query.empty()) {
    const std::int64_t number = query.starts_with("from=") ? parse_integer(query.substr(5)).value_or(-1) : -1;
    if (number < 0) return {.status = 400, .body = fmt::format("ask for {0}, and then for {0}?from=NEXT\n", path)};
    first = static_cast<std::uint64_t>(number);
  }
  return {.type = "application/json",
          .body = path == "/api/writes" ? writes_json(*watched.writes, first.value_or(0))
                                        : traffic_json(watched.traffic->page(first, kFramesInAPage))};
}

HttpAnswer page_file(std::string_view path) {
  for (const EmbeddedFile& file : embedded_page()) {
    if ((path == "/" ? "/index.html" : path) != "/" + std::string{file.name}) continue;
    const std::string_view kind = file.name.substr(file.name.rfind('.') + 1);
    return {.type = "text/" + std::string{kind == "js" ? "javascript" : kind} + "; charset=utf-8",
            .body = std::string{file.content}};
  }
  return {.status = 404,
          .body = "there are /, /api/status, /api/traffic, /api/writes, /api/history, /healthz and /metrics\n"};
}

}  // namespace

HttpAnswer answer_http(const HttpRequest& request, const Watched& watched) {
  if (!is_own_host(request.host, watched.hosts)) {
    return {
        .status = 403,
        .body =
            "this host name is not the gateway's; use its IP address, or add the name to \"hosts\" under \"http\"\n"};
  }
  if (request.method != "GET" && request.method != "HEAD")
    return {.status = 405, .body = "everything here is read-only\n"};
  const std::string_view target = request.target;
  const std::string_view path = target.substr(0, target.find('?'));
  if (path == "/api/status") return {.type = "application/json", .body = status_json(watched.snapshot())};
  const std::string_view query = target.substr(std::min(path.size() + 1, target.size()));
  if (path == "/api/traffic" || path == "/api/writes") return log_page(path, query, watched);
  if (path == "/api/history" || path == "/api/history/frames" || path == "/api/history/minutes")
    return answer_history(path, query, watched);
  if (path == "/metrics")
    return {.type = "text/plain; version=0.0.4; charset=utf-8", .body = metrics_text(watched.snapshot())};
  if (path == "/healthz") return health(watched.snapshot());
  return page_file(path);
}

}  // namespace rtugate
