/* What each instruction does, after NVIDIA's PTX manual. Approximate ones are computed with libm. */
#include "ptx.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>

namespace cuda_double::ptx {
namespace {

using Table = std::map<std::string, Instruction>;

template <typename T> T get(const Thread &t, const Instruction &i, int operand) {
    T value;
    memcpy(&value, &t.registers[i.operands[operand]], sizeof value);
    return value;
}

/* Narrow whole numbers are widened by their sign, as loads into wider registers are. */
template <typename T> void set(Thread &t, const Instruction &i, int operand, T value) {
    uint64_t bits = 0;
    if constexpr (std::is_integral_v<T>)
        bits = static_cast<uint64_t>(static_cast<int64_t>(value));
    else
        memcpy(&bits, &value, sizeof value);
    t.registers[i.operands[operand]] = bits;
}

#define DEFINE(name, operations, ...)                                                                                  \
    table[name] = {.action = [](Thread &t, [[maybe_unused]] const Instruction &i) { __VA_ARGS__; },                    \
                   .flops = (operations)}
#define COMPUTE(name, operations, In, Out, ...)                                                                        \
    DEFINE(name, operations, [[maybe_unused]] const In a = get<In>(t, i, 1), b = get<In>(t, i, 2),                     \
           c = get<In>(t, i, 3);                                                                                       \
           set(t, i, 0, static_cast<Out>(__VA_ARGS__)))

template <typename T> T *global(Thread &t, const Instruction &i, int operand, size_t count, bool writes = true) {
    T *address = reinterpret_cast<T *>(get<char *>(t, i, operand) + i.offset);
    if (!holds(t.memory, address, count * sizeof(T)) || reinterpret_cast<uintptr_t>(address) % (count * sizeof(T)))
        throw std::runtime_error("an access outside the device's memory");
    if (state().settings.counts_sectors)
        t.grid.sectors.insert(reinterpret_cast<uintptr_t>(address) / 32 * 2 + writes);
    return address;
}

float &shared(Thread &t, const Instruction &i, int operand, bool writes) {
    const auto address = static_cast<uint32_t>(get<uint32_t>(t, i, operand) + i.offset);
    const size_t threads = t.registers[BLOCK_SIZE];
    if (address % 4 || address / 4 >= t.grid.shared.size())
        throw std::runtime_error("an access outside shared memory");
    SharedWord &word = t.grid.shared[address / 4];
    if (word.owner != t.item && (!writes || word.owner / threads == t.item / threads))
        throw std::runtime_error("a word of shared memory that is not the thread's own");
    word.owner = t.item;
    return word.value;
}

uint32_t permuted(uint32_t low, uint32_t high, uint32_t selectors) {
    uint32_t word = 0;
    for (int k = 0; k < 4; k++, selectors >>= 4) {
        const auto byte = static_cast<uint8_t>((uint64_t{high} << 32 | low) >> 8 * (selectors & 7));
        word |= (selectors & 8 ? (byte & 128 ? 255U : 0U) : byte) << 8 * k;
    }
    return word;
}

template <typename T> void load_parameter(Thread &t, const Instruction &i) {
    const size_t place = get<uint64_t>(t, i, i.vector) + i.offset - t.registers[PARAMETERS];
    if (place > t.parameters.size() || place + i.vector * sizeof(T) > t.parameters.size())
        throw std::runtime_error("an access outside the parameters");
    for (int k = 0; k < i.vector; k++)
        set(t, i, k, reinterpret_cast<const T *>(&t.parameters[place])[k]);
}

template <typename T> void load_global(Thread &t, const Instruction &i) {
    const T *values = global<T>(t, i, i.vector, i.vector, false);
    for (int k = 0; k < i.vector; k++)
        set(t, i, k, values[k]);
}

template <typename T> void add_any(Table &table, const std::string &type) {
    COMPUTE("mov." + type, 0, T, T, a);
    COMPUTE("selp." + type, 0, T, T, get<uint8_t>(t, i, 3) & 1 ? a : b);
    COMPUTE("setp.eq." + type, 0, T, bool, a == b);
    COMPUTE("setp.ne." + type, 0, T, bool, a<b || a> b);
    COMPUTE("setp.lt." + type, 0, T, bool, a < b);
    COMPUTE("setp.le." + type, 0, T, bool, a <= b);
    COMPUTE("setp.gt." + type, 0, T, bool, a > b);
    COMPUTE("setp.ge." + type, 0, T, bool, a >= b);
    DEFINE("st.global." + type, 0, *global<T>(t, i, 0, 1) = get<T>(t, i, 1));
    for (const auto &[infix, count] : std::map<std::string, int>{{".", 1}, {".v2.", 2}, {".v4.", 4}}) {
        const std::string rest = infix + type;
        table["ld.param" + rest] = {.action = load_parameter<T>, .vector = count};
        table["ld.global" + rest] = table["ld.global.nc" + rest] = {.action = load_global<T>, .vector = count};
    }
}

/* Sums and products wrap, so they are taken without a sign. */
template <typename T> void add_whole(Table &table, const std::string &type) {
    add_any<T>(table, type);
    COMPUTE("add." + type, 0, uint64_t, T, a + b);
    COMPUTE("sub." + type, 0, uint64_t, T, a - b);
    COMPUTE("neg." + type, 0, uint64_t, T, 0 - a);
    COMPUTE("mul.lo." + type, 0, uint64_t, T, a * b);
    COMPUTE("mad.lo." + type, 0, uint64_t, T, a * b + c);
    COMPUTE("and." + type, 0, uint64_t, T, a & b);
    COMPUTE("or." + type, 0, uint64_t, T, a | b);
    COMPUTE("xor." + type, 0, uint64_t, T, a ^ b);
    COMPUTE("not." + type, 0, uint64_t, T, ~a);
    COMPUTE("shl." + type, 0, uint64_t, T, get<uint32_t>(t, i, 2) < 64 ? a << get<uint32_t>(t, i, 2) : 0);
    COMPUTE("shr." + type, 0, T, T, static_cast<__int128>(a) >> std::min(get<uint32_t>(t, i, 2), 64U));
    COMPUTE("div." + type, 0, T, T, b ? a / b : throw std::runtime_error("a division by zero"));
    COMPUTE("rem." + type, 0, T, T, b ? a % b : throw std::runtime_error("a division by zero"));
    COMPUTE("min." + type, 0, T, T, std::min(a, b));
    COMPUTE("max." + type, 0, T, T, std::max(a, b));
    COMPUTE("mul.hi." + type, 0, T, T, static_cast<__int128>(a) * b >> 8 * sizeof(T));
    COMPUTE("mul.wide." + type, 0, T, uint64_t, static_cast<uint64_t>(a) * static_cast<uint64_t>(b));
    COMPUTE("cvt.rn.f32." + type, 1, T, float, a);
    COMPUTE("cvt.u16." + type, 0, T, uint16_t, a);
    COMPUTE("cvt.u32." + type, 0, T, uint32_t, a);
    COMPUTE("cvt.s32." + type, 0, T, int32_t, a);
    COMPUTE("cvt.u64." + type, 0, T, uint64_t, a);
    COMPUTE("cvt.s64." + type, 0, T, int64_t, a);
}

float rounded_down(long double exact) {
    const auto nearest = static_cast<float>(exact);
    return nearest > exact ? std::nextafter(nearest, -INFINITY) : nearest;
}

void add_real(Table &table) {
    add_any<float>(table, "f32");
    COMPUTE("add.f32", 1, float, float, a + b);
    COMPUTE("sub.f32", 1, float, float, a - b);
    COMPUTE("mul.f32", 1, float, float, a *b);
    COMPUTE("div.rn.f32", 1, float, float, a / b);
    COMPUTE("rcp.rn.f32", 1, float, float, 1 / a);
    COMPUTE("sqrt.rn.f32", 1, float, float, std::sqrt(a));
    COMPUTE("fma.rn.f32", 2, float, float, std::fma(a, b, c));
    COMPUTE("fma.rm.f32", 2, float, float, rounded_down(static_cast<long double>(a) * b + c));
    COMPUTE("ex2.approx.ftz.f32", 1, float, float, a < -126 ? 0 : std::exp2(a));
    COMPUTE("ex2.approx.f32", 1, float, float, std::exp2(a));
    COMPUTE("div.approx.f32", 1, float, float, a *(1 / b));
    DEFINE("ld.shared.f32", 0, set(t, i, 0, shared(t, i, 1, false)));
    DEFINE("st.shared.f32", 0, shared(t, i, 0, true) = get<float>(t, i, 1));
    COMPUTE("min.f32", 1, float, float, std::fmin(a, b));
    COMPUTE("max.f32", 1, float, float, std::fmax(a, b));
    COMPUTE("abs.f32", 0, float, float, std::fabs(a));
    COMPUTE("neg.f32", 0, float, float, -a);
    COMPUTE("copysign.f32", 0, float, float, std::copysign(b, a));
    COMPUTE("cvt.rni.f32.f32", 1, float, float, std::rint(a));
    COMPUTE("cvt.sat.f32.f32", 1, float, float, a > 0 ? std::fmin(a, 1.0f) : 0);
    COMPUTE("cvt.rzi.s32.f32", 1, float, int32_t, std::isnan(a) ? 0 : std::clamp<double>(a, INT32_MIN, INT32_MAX));
    COMPUTE("setp.equ.f32", 0, float, bool, !(a < b || a > b));
    COMPUTE("setp.neu.f32", 0, float, bool, a != b);
    COMPUTE("setp.ltu.f32", 0, float, bool, !(a >= b));
    COMPUTE("setp.leu.f32", 0, float, bool, !(a > b));
    COMPUTE("setp.gtu.f32", 0, float, bool, !(a <= b));
    COMPUTE("setp.geu.f32", 0, float, bool, !(a < b));
}

void fetch_texel(Thread &t, const Instruction &i) {
    const float4 texel =
        double_sample_texture(get<uint64_t>(t, i, 4), get<float>(t, i, 5), get<float>(t, i, 6), get<float>(t, i, 7));
    const float lanes[4] = {texel.x, texel.y, texel.z, texel.w};
    for (int k = 0; k < 4; k++)
        set(t, i, k, lanes[k]);
    t.work.fetches++;
}

Table make_table() {
    Table table;
    add_real(table);
    add_any<uint8_t>(table, "u8");
    add_any<int8_t>(table, "s8");
    add_whole<int16_t>(table, "s16");
    add_whole<int32_t>(table, "s32");
    add_whole<int64_t>(table, "s64");
    for (const std::string kind : {"u", "b"}) {
        add_whole<uint16_t>(table, kind + "16");
        add_whole<uint32_t>(table, kind + "32");
        add_whole<uint64_t>(table, kind + "64");
    }
    DEFINE("bfi.b32", 0, const uint32_t first = get<uint32_t>(t, i, 3) & 31;
           const auto field =
               static_cast<uint32_t>(((uint64_t{1} << std::min(get<uint32_t>(t, i, 4), 32U)) - 1) << first);
           set(t, i, 0, (get<uint32_t>(t, i, 1) << first & field) | (get<uint32_t>(t, i, 2) & ~field)));
    COMPUTE("mov.pred", 0, uint8_t, bool, a & 1);
    COMPUTE("not.pred", 0, uint8_t, bool, ~a & 1);
    COMPUTE("and.pred", 0, uint8_t, bool, a &b & 1);
    COMPUTE("or.pred", 0, uint8_t, bool, (a | b) & 1);
    COMPUTE("xor.pred", 0, uint8_t, bool, (a ^ b) & 1);
    COMPUTE("cvta.to.global.u64", 0, uint64_t, uint64_t, a);
    DEFINE("atom.global.add.u32", 0, uint32_t *counter = global<uint32_t>(t, i, 1, 1); const uint32_t old = *counter;
           *counter += get<uint32_t>(t, i, 2); set(t, i, 0, old));
    DEFINE("atom.global.or.b32", 0, uint32_t *word = global<uint32_t>(t, i, 1, 1); const uint32_t old = *word;
           *word |= get<uint32_t>(t, i, 2); set(t, i, 0, old));
    COMPUTE("prmt.b32", 0, uint32_t, uint32_t, permuted(a, b, c));
    COMPUTE("cvt.s32.s8", 0, int8_t, int32_t, a);
    DEFINE("bra", 0, t.next = get<uint64_t>(t, i, 0));
    DEFINE("ret", 0, t.next = SIZE_MAX);
    table["bra.uni"] = table["bra"];
    table["tex.3d.v4.f32.f32"] = {.action = fetch_texel};
    return table;
}

} // namespace

Instruction decode(const std::string &opcode) {
    static const Table table = make_table();
    if (!table.count(opcode))
        throw std::runtime_error("unknown PTX instruction " + opcode);
    return table.at(opcode);
}

void run(const Kernel &kernel, unsigned blocks, unsigned threads, const std::vector<char> &parameters,
         const Blocks &memory, Work &work) {
    std::vector<uint64_t> registers = kernel.registers;
    registers[BLOCK_SIZE] = threads;
    registers[PARAMETERS] = 4096;
    Grid grid = {std::vector<SharedWord>(kernel.shared_bytes / 4), {}};
    for (size_t items = size_t{blocks} * threads, turn = 0; turn < items; turn++) {
        const size_t item = state().settings.eager ? turn : items - 1 - turn;
        registers[BLOCK_INDEX] = item / threads;
        registers[THREAD_INDEX] = item % threads;
        for (Thread t = {registers.data(), 0, memory, parameters, work, grid, item}; t.next < kernel.code.size();) {
            const Instruction &i = kernel.code[t.next++];
            work.instructions++;
            if ((registers[i.guard] & 1) != i.guard_value)
                continue;
            work.flops += i.flops;
            i.action(t, i);
        }
    }
    work.bytes += 32 * grid.sectors.size();
}

} // namespace cuda_double::ptx
