#include "support/helpers.h"

#include "modbus/rtu.h"

namespace rtugate {

Bytes hex(std::string_view digits) {
  std::string bare{digits};
  std::erase(bare, ' ');
  return from_hex(bare).value();
}

Bytes rtu(std::string_view digits) {
  const Bytes body = hex(digits);
  return rtu_frame(Address{body[0]}, ByteView{body}.subspan(1));
}

Bytes text(std::string_view spelling) { return *parse_spelled(spelling); }

Config config_from(const std::string& yaml) {
  Problems problems;
  auto config = parse_config({"test.yaml", yaml}, problems);
  if (!config) throw std::runtime_error(problems.text());
  return *config;
}

std::string problems_in(const std::string& yaml) {
  Problems problems;
  parse_config({"test.yaml", yaml}, problems);
  return problems.text();
}

}  // namespace rtugate
