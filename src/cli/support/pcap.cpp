#include "cli/support/pcap.h"

#include <fcntl.h>

#include <array>
#include <cerrno>

#include "base/text.h"

namespace rtugate {
namespace {

// Wireshark's "exported PDU" link type puts tags before each packet, one of which names the dissector.
constexpr std::uint32_t kUpperPdu = 252;
enum Tag : std::uint16_t {
  end_of_tags = 0,
  dissector = 12,
  source_ip = 20,
  destination_ip = 21,
  port_type = 24,
  source_port = 25,
  destination_port = 26
};

void append_long(Bytes& bytes, std::uint64_t value) {
  append_word(bytes, static_cast<std::uint16_t>(value >> 16U));
  append_word(bytes, static_cast<std::uint16_t>(value));
}

void append_tag(Bytes& bytes, Tag tag, std::uint64_t value) {
  append_word(bytes, tag);
  append_word(bytes, 4);
  append_long(bytes, value);
}

}  // namespace

Result<PcapFile> PcapFile::create(const std::string& path) {
  PcapFile capture;
  capture.path_ = path;
  capture.file_ = Descriptor{::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)};
  if (!capture.file_) return Failure{"cannot write " + path + ": " + error_text(errno)};
  Bytes header;
  for (const std::uint32_t field : {0xA1B2C3D4U, 0x00020004U, 0U, 0U, 65535U, kUpperPdu}) append_long(header, field);
  if (auto failure = capture.write(header)) return *failure;
  return capture;
}

// Each line appears as a conversation between 127.0.N.1, the gateway, and port 502 of 127.0.N.2. The dissector for RTU
// tells requests from replies by that port once "mbrtu.tcp.port" names it. It has no default, and a capture cannot set
// one.
std::optional<Failure> PcapFile::add(std::int64_t microseconds, std::size_t line, bool is_request, Content content,
                                     ByteView frame) {
  constexpr std::uint32_t kTcp = 2;
  const std::uint64_t network = 0x7F000000U | line << 8U;
  constexpr std::uint8_t kNameSize = 8;
  constexpr std::array kDissectors = {"mbrtu", "mbtcp", "data"};
  Bytes packet{0, dissector, 0, kNameSize};
  append(packet, bytes_of(kDissectors.at(static_cast<std::size_t>(content))));
  packet.resize(4 + kNameSize);
  append_tag(packet, source_ip, network | (is_request ? 1 : 2));
  append_tag(packet, destination_ip, network | (is_request ? 2 : 1));
  append_tag(packet, port_type, kTcp);
  append_tag(packet, source_port, is_request ? 50200 : 502);
  append_tag(packet, destination_port, is_request ? 502 : 50200);
  append_long(packet, end_of_tags);
  append(packet, frame);
  Bytes record;
  const auto time = static_cast<std::uint64_t>(microseconds);
  for (const std::uint64_t field :
       {time / 1'000'000, time % 1'000'000, std::uint64_t{packet.size()}, std::uint64_t{packet.size()}})
    append_long(record, field);
  append(record, packet);
  return write(record);
}

std::optional<Failure> PcapFile::write(const Bytes& bytes) const {
  errno = ENOSPC;
  if (::write(file_.get(), bytes.data(), bytes.size()) == std::ssize(bytes)) return std::nullopt;
  return Failure{"cannot write " + path_ + ": " + error_text(errno)};
}

}  // namespace rtugate
