#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/bytes.h"
#include "base/descriptor.h"
#include "base/result.h"

namespace rtugate {

/// A capture that Wireshark decodes as Modbus. It is whole after every frame.
class PcapFile {
 public:
  enum class Content { rtu, modbus_tcp, stray };

  static Result<PcapFile> create(const std::string& path);

  std::optional<Failure> add(std::int64_t microseconds, std::size_t line, bool is_request, Content content,
                             ByteView frame);

 private:
  std::optional<Failure> write(const Bytes& bytes) const;

  std::string path_;
  Descriptor file_;
};

}  // namespace rtugate
