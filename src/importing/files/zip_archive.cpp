#include "importing/files/zip_archive.h"

#include <fmt/core.h>
#include <minizip/unzip.h>

#include <array>
#include <cstdio>

#include "base/text.h"

namespace rtugate {
namespace {

const Failure kDamagedArchive{"this workbook is damaged; open it in the spreadsheet and save it again"};

unzFile open_in_memory(const std::string& bytes) {
  zlib_filefunc_def functions{};
  fill_fopen_filefunc(&functions);
  std::string_view content = bytes;
  functions.opaque = &content;
  functions.zopen_file = [](void* opaque, const char* /*name*/, int /*mode*/) -> void* {
    const auto& whole = *static_cast<std::string_view*>(opaque);
    return ::fmemopen(const_cast<char*>(whole.data()), whole.size(), "rb");
  };
  return unzOpen2("", &functions);
}

}  // namespace

Result<ZipArchive> ZipArchive::open(const std::string& bytes, std::size_t largest) {
  unzFile handle = open_in_memory(bytes);
  if (handle == nullptr) return kDamagedArchive;
  ZipArchive archive;
  archive.handle_ = {handle, unzClose};
  archive.largest_ = largest;
  for (int status = unzGoToFirstFile(handle); status != UNZ_END_OF_LIST_OF_FILE; status = unzGoToNextFile(handle)) {
    unz_file_info about{};
    unz_file_pos place{};
    std::array<char, 256> name{};
    if (status != UNZ_OK || unzGetFilePos(handle, &place) != UNZ_OK ||
        unzGetCurrentFileInfo(handle, &about, name.data(), name.size() - 1, nullptr, 0, nullptr, 0) != UNZ_OK)
      return kDamagedArchive;
    if (auto failure = archive.spend(about.uncompressed_size)) return *failure;
    archive.entries_[lower_case(name.data())] = {place.pos_in_zip_directory, place.num_of_file};
  }
  // Those sizes are only what the archive claims, so reading counts anew.
  archive.spent_ = 0;
  return archive;
}

bool ZipArchive::has(const std::string& name) const { return entries_.contains(lower_case(name)); }

std::optional<Failure> ZipArchive::spend(std::size_t bytes) {
  if (bytes > largest_ - spent_) {
    return Failure{fmt::format("this workbook is larger than {} MiB when unpacked; save the sheet as CSV",
                               largest_ / 1024 / 1024)};
  }
  spent_ += bytes;
  return std::nullopt;
}

std::optional<Failure> ZipArchive::read(const std::string& name,
                                        const std::function<std::optional<Failure>(std::string_view)>& take) {
  const auto entry = entries_.find(lower_case(name));
  if (entry == entries_.end()) return kDamagedArchive;
  unz_file_pos place{entry->second.first, entry->second.second};
  if (unzGoToFilePos(handle_.get(), &place) != UNZ_OK || unzOpenCurrentFile(handle_.get()) != UNZ_OK)
    return kDamagedArchive;
  std::array<char, 16384> piece{};
  while (const int size = unzReadCurrentFile(handle_.get(), piece.data(), piece.size())) {
    if (size < 0) return kDamagedArchive;
    if (auto failure = spend(static_cast<std::size_t>(size))) return failure;
    if (auto failure = take({piece.data(), static_cast<std::size_t>(size)})) return failure;
  }
  return unzCloseCurrentFile(handle_.get()) == UNZ_OK ? std::nullopt : std::optional{kDamagedArchive};
}

}  // namespace rtugate
