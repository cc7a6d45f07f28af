// `cp` over a library empties the file first, and Linux then drops even the pages that the loader has written to. Every
// program that has loaded the library crashes, which for this one means sshd and cron. So those pages move off the
// file.
#include <link.h>
#include <stdint.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>

// The linker's name for the start of this library.
extern const ElfW(Ehdr) __ehdr_start __attribute__((visibility("hidden")));

// On any failure the pages stay as they were.
static void replace_with_copy(uintptr_t start, uintptr_t end, int protection) {
  if (end <= start) return;
  size_t size = end - start;
  void *copy = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (copy == MAP_FAILED) return;
  memcpy(copy, (void *)start, size);
  if (mprotect(copy, size, protection) < 0 ||
      mremap(copy, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, (void *)start) == MAP_FAILED) {
    munmap(copy, size);
  }
}

// No other thread can use the library before this has run.
__attribute__((constructor)) static void own_written_pages(void) {
  const uintptr_t base = (uintptr_t)&__ehdr_start;
  const uintptr_t in_page = getauxval(AT_PAGESZ) - 1;
  const ElfW(Phdr) *segments = (const void *)(base + __ehdr_start.e_phoff);
  uintptr_t sealed_end = 0;
  for (int i = 0; i < __ehdr_start.e_phnum; i++) {
    if (segments[i].p_type != PT_GNU_RELRO) continue;
    sealed_end = (base + segments[i].p_vaddr + segments[i].p_memsz) & ~in_page;
    replace_with_copy((base + segments[i].p_vaddr) & ~in_page, sealed_end, PROT_READ);
  }
  for (int i = 0; i < __ehdr_start.e_phnum; i++) {
    if (segments[i].p_type != PT_LOAD || !(segments[i].p_flags & PF_W)) continue;
    uintptr_t start = (base + segments[i].p_vaddr) & ~in_page;
    uintptr_t end = (base + segments[i].p_vaddr + segments[i].p_filesz + in_page) & ~in_page;
    replace_with_copy(start > sealed_end ? start : sealed_end, end, PROT_READ | PROT_WRITE);
  }
}
