/* PSoC Designer generates this header for a project's user modules. A PC has none. */
#ifndef AN2356_PSOCAPI_H
#define AN2356_PSOCAPI_H

#include "m8c.h"

#endif
