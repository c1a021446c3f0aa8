// The name by which job/memory.cpp knows the size of the message cache.
#pragma once

#include "likelihood/message_cache.hpp"

namespace genetide {

constexpr int spare_shelves = spare_buffers;

}  // namespace genetide
