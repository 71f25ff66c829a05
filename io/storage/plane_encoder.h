/* Runs the encoder of run_deflate.h on one thread. */
#pragma once
#include "plane_code.h"

/* It may write this far beyond swl_most_stream_bytes(), and take it back. */
enum { SWL_ENCODER_OVERSHOOT = 2 * SWL_SEGMENT_BYTES };

/* Planes lie end to end. Returns the bytes of the stream. */
size_t swl_encode_planes(const uint8_t *planes, int plane_count, int plane_bytes, uint8_t *stream);
