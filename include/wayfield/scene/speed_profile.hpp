#pragma once

// Has moved.
#include "wayfield/road/speed_profile.hpp"
