#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "base/result.h"

namespace rtugate {

/// The files in a zip archive that lies in memory.
class ZipArchive {
 public:
  /// `bytes` must outlive it. Fails if its files come to more than `largest` bytes.
  static Result<ZipArchive> open(const std::string& bytes, std::size_t largest);

  /// Letter case does not count in a name.
  bool has(const std::string& name) const;
  /// Passes the file on in pieces, until `take` fails. All that is ever read counts against `largest`.
  std::optional<Failure> read(const std::string& name,
                              const std::function<std::optional<Failure>(std::string_view)>& take);
  /// Counts bytes that are made from what was read.
  std::optional<Failure> spend(std::size_t bytes);

 private:
  std::shared_ptr<void> handle_;
  /// Where each file's entry lies, and its number.
  std::map<std::string, std::pair<unsigned long, unsigned long>> entries_;
  std::size_t largest_ = 0, spent_ = 0;
};

}  // namespace rtugate
