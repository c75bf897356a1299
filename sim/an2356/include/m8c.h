/* Enough of PSoC Designer's m8c.h for application code to compile on a PC. */
#ifndef AN2356_M8C_H
#define AN2356_M8C_H

#include <stdint.h>

typedef unsigned char BYTE;
typedef unsigned char BOOL;
typedef uint16_t WORD;
typedef uint32_t DWORD;
typedef signed char CHAR;
typedef int16_t INT;
typedef int32_t LONG;

#ifndef TRUE
#define TRUE 1
#define FALSE 0
#endif

/* A PC program has no interrupts to allow, and no watchdog. */
#define M8C_EnableGInt ((void)0)
#define M8C_DisableGInt ((void)0)
#define M8C_EnableWatchDog ((void)0)
#define M8C_ClearWDT ((void)0)
#define M8C_ClearWDTAndSleep ((void)0)

/* Firmware says "void main(void)", which on a PC ends with a random status. This hands the type in
 * front of "main" to a declaration that nothing uses, and makes main return int. */
#if defined __STDC_VERSION__ && __STDC_VERSION__ >= 199901L && !defined AN2356_KEEP_MAIN
#define main(...)                                                                                  \
    an2356_main_type(void);                                                                        \
    int main(__VA_ARGS__)
#endif

#endif
