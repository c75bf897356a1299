// On a 32-bit system, what a program built with a 64-bit time_t calls in place of stat.
#define _FILE_OFFSET_BITS 64
#define _TIME_BITS 64

#include "sim/system/exec/preload/status.h"

#if __TIMESIZE == 32
WRAP_STATS(stat, __stat64_time64, __lstat64_time64, __fstat64_time64, __fstatat64_time64)
#endif
