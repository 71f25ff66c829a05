#pragma once
#include "options.h"

/* The options that decide what a product holds, as they were asked for, with a checksum for each small file. */
swl_path swl_describe_request(const swl_options *options);
