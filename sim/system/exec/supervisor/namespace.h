// A mount namespace of the command's own, made without privilege.
#pragma once

// Moves this process into one, with its user and group unchanged. Returns 0, or the errno of the
// refusal, in which case nothing has changed.
int namespace_enter(void);
