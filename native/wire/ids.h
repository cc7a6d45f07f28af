#pragma once
#include <stdint.h>

// The highest uid or gid. The kernel reads the one above it as "leave the id as it is".
#define HIGHEST_ID (UINT32_MAX - 1)
