/* The parsers that we wrote, each behind one function that takes any bytes. libFuzzer drives them (./run fuzz), and
 * the tests replay what it has found. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* `target` is net, n1, dimap, table, aeronet or chunk. `folder` is for files. True if the bytes were accepted. */
bool fuzz_one(const char *target, const char *folder, const uint8_t *bytes, size_t size);
