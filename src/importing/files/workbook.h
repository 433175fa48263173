#pragma once

#include "importing/files/number_formats.h"
#include "importing/files/zip_archive.h"
#include "importing/sheet.h"

namespace rtugate {

inline constexpr std::size_t kLargestUnpacked = std::size_t{32} * 1024 * 1024;

/// An .xlsx file.
class Workbook {
 public:
  /// `bytes` must outlive it.
  static Result<Workbook> open(const std::string& bytes);

  const Strings& sheet_names() const { return names_; }
  /// Cells that are merged down a column all get the value. Formulas give their last result.
  Result<Sheet> sheet(std::size_t index);

 private:
  explicit Workbook(ZipArchive archive) : archive_(std::move(archive)) {}

  std::optional<Failure> read_contents();
  std::optional<Failure> read_texts(const std::string& part);
  std::optional<Failure> read_formats(const std::string& part);

  ZipArchive archive_;
  Strings names_, parts_;
  /// What cells refer to by number.
  Strings texts_;
  std::vector<NumberFormat> formats_;
};

}  // namespace rtugate
