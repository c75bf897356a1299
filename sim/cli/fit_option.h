// --fit, which several commands take.
#pragma once

#include "sim/base/fit.h"
#include "sim/cli/command.h"

#define FIT_OPTION(help)                                                                           \
    {                                                                                              \
        "fit", 0, "[=inside|fill]", help "; =fill cuts off the edges and leaves no bars"           \
    }

static inline fit_t cli_fit(const cli_arguments_t *arguments)
{
    return cli_flag(arguments, "fit") ? fit_named(cli_value(arguments, "fit")) : FIT_NONE;
}
