// Preloaded into a program, this counts its allocations in the first eight bytes of the file $ALLOCATION_COUNT.

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <cstdlib>

namespace {

std::atomic<std::uint64_t>* count = nullptr;

[[gnu::constructor]] void map_the_count() {
  const char* path = std::getenv("ALLOCATION_COUNT");
  const int file = path == nullptr ? -1 : ::open(path, O_RDWR | O_CLOEXEC);
  if (file < 0) return;
  void* mapped = ::mmap(nullptr, sizeof *count, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (mapped != MAP_FAILED) count = static_cast<std::atomic<std::uint64_t>*>(mapped);
  ::close(file);
}

void* counted(void* memory) {
  if (count != nullptr) ++*count;
  return memory;
}

}  // namespace

extern "C" {

// The C library's own, under the second names that it gives them.
void* real_malloc(std::size_t size) __asm__("__libc_malloc");
void* real_calloc(std::size_t nmemb, std::size_t size) __asm__("__libc_calloc");
void* real_realloc(void* ptr, std::size_t size) __asm__("__libc_realloc");
void* real_memalign(std::size_t alignment, std::size_t size) __asm__("__libc_memalign");

void* malloc(std::size_t size) noexcept { return counted(real_malloc(size)); }
void* calloc(std::size_t nmemb, std::size_t size) noexcept { return counted(real_calloc(nmemb, size)); }
void* realloc(void* ptr, std::size_t size) noexcept { return counted(real_realloc(ptr, size)); }
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return counted(real_memalign(alignment, size));
}
}
