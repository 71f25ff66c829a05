/* The survey has the way from a cloud to its shadow in metres. This measures the pixels, to turn it into columns and
 * rows. */
#pragma once
#include "scene.h"
#include "source.h"

/* For the cells of a strip that starts with a row of them. */
swl_status swl_aim_shadows(swl_source *source, const swl_findings *findings, swl_region strip, swl_shadow_aim *aims,
                           swl_error *error);
