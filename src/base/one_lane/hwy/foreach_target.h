#pragma once

// There is one target, so nothing is included again.
