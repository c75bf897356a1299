#pragma once

// Removes a folder of our own with all that it holds. It follows no link and enters no mount.
void tree_remove(const char *path);
