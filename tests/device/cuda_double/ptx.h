/* An interpreter for the PTX that nvcc makes of the kernels. It checks each access for range and alignment, and stops
 * at any instruction that it does not know, which includes all of double precision, local memory and barriers. So a
 * word of shared memory must belong to one thread. */
#pragma once
#include "state.h"

#include <cstdint>
#include <string>
#include <unordered_set>

namespace cuda_double::ptx {

struct Thread;
struct Instruction;
using Action = void (*)(Thread &, const Instruction &);

/* Every operand is a register; constants have registers of their own. An address is a register and `offset`. */
struct Instruction {
    Action action;
    int guard, operands[10], vector;
    bool guard_value;
    int64_t offset;
    int flops;
};

enum FixedRegister { ALWAYS, THREAD_INDEX, BLOCK_INDEX, BLOCK_SIZE, PARAMETERS, FIXED_REGISTERS };

struct Kernel {
    size_t parameter_bytes = 0, shared_bytes = 0;
    std::vector<uint64_t> registers;
    std::vector<Instruction> code;
};

struct SharedWord {
    float value;
    size_t owner = SIZE_MAX; /* the last thread to write it, counted through all blocks */
};

/* What the threads of a launch have in common. */
struct Grid {
    std::vector<SharedWord> shared;
    std::unordered_set<uintptr_t> sectors; /* twice the number, and 1 more if it is written */
};

struct Thread {
    uint64_t *registers;
    size_t next;
    const Blocks &memory;
    const std::vector<char> &parameters;
    Work &work;
    Grid &grid;
    size_t item;
};

/* Both throw std::runtime_error for what they do not know. */
Instruction decode(const std::string &opcode);
std::map<std::string, Kernel> parse(const std::string &text);
/* Throws at an access outside `memory`. */
void run(const Kernel &kernel, unsigned blocks, unsigned threads, const std::vector<char> &parameters,
         const Blocks &memory, Work &work);

} // namespace cuda_double::ptx
