#pragma once

#include "history/database.h"

// The history file's format. A change to it needs a new version, and a migration from each earlier one.

namespace rtugate {

/// False for an empty file. Throws for one that is somebody else's, or of a later version.
bool has_history_tables(const Database& database);
void make_history_tables(const Database& database);

}  // namespace rtugate
