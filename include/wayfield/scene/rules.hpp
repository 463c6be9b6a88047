#pragma once

// Has moved.
#include "wayfield/rules/rules.hpp"
